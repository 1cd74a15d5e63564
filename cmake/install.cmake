# What `cmake --install` puts in place: the commands, the library with its headers, the cells and the manual.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS ebb)
install(PROGRAMS tools/sweep TYPE BIN RENAME ebb-sweep)
install(DIRECTORY config/cells DESTINATION ${CMAKE_INSTALL_DATADIR}/ebb)
install(FILES config/cell.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/ebb)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/ebb)

# Each of these is a promise to every later release (docs/embedding.md), so think before adding one.
set(public_headers embed/ebb.h embed/stack.h mac/pattern_chooser.h mac/policy.h mac/upper.h
    lte/block.h lte/bounded.h lte/cell.h lte/extensions.h lte/pattern.h lte/tti.h lte/ue_config.h)
# Another stack may well have a mac/upper.h of its own, so installed headers name each other under ebb/.
foreach(header ${public_headers})
  file(READ ${header} text)
  string(REGEX REPLACE "#include \"(embed/)?([^\"]+)\"" "#include <ebb/\\2>" text "${text}")
  string(REPLACE "embed/" "" name ebb/${header})
  file(CONFIGURE OUTPUT include/${name} CONTENT "@text@" @ONLY)
  get_filename_component(folder ${name} DIRECTORY)
  install(FILES ${PROJECT_BINARY_DIR}/include/${name} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})

# The library holds all that it needs of the layers, so a program finds no other package. Structs grow between
# minor releases, which keeps their source compatible and not their layout.
add_library(ebb_library SHARED $<TARGET_OBJECTS:ebb_embed>)
target_link_libraries(ebb_library PRIVATE ebb_embed)
target_link_options(ebb_library PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/embed/exports.map)
target_compile_features(ebb_library INTERFACE cxx_std_20)
set_target_properties(ebb_library PROPERTIES OUTPUT_NAME ebb EXPORT_NAME ebb LINKER_LANGUAGE CXX
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ebb)
install(TARGETS ebb_library EXPORT ebb INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT ebb NAMESPACE ebb:: FILE ebbConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(ebbConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ebbConfigVersion.cmake DESTINATION ${package_folder})
