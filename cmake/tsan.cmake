# Sends the calls into oneTBB's scheduler through test/tsan/tbb_order.cc, which names the symbols and says why.
set(source ${PROJECT_SOURCE_DIR}/test/tsan/tbb_order.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
file(READ ${source} text)
string(REGEX MATCHALL "\"[0-9]+[a-z_]+E[A-Za-z0-9_]+\"" symbols "${text}")
list(TRANSFORM symbols REPLACE "\"(.*)\"" "LINKER:--wrap=_ZN3tbb6detail2r1\\1")

add_library(ebb_tsan OBJECT ${source})
target_link_libraries(ebb_tsan PUBLIC TBB::tbb)
target_link_options(ebb_tsan INTERFACE ${symbols})
target_link_libraries(ebb_radio INTERFACE ebb_tsan $<TARGET_OBJECTS:ebb_tsan>)
