find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_program(PYTHON python3 REQUIRED)

# A sanitizer run leaves out the suites whose names start with Slow.
if(EBB_SANITIZE)
  set(filter "--gtest_filter=-Slow*:*/Slow*")
endif()

# ebb_tests(<folder> <library>...): the program test_<folder>, from every source in test/<folder>.
function(ebb_tests folder)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cc)
  if(NOT sources)
    return()
  endif()
  string(REPLACE "/" "_" name test_${folder})
  add_executable(${name} ${sources})
  ebb_join_by_folder(${name} ${sources})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE -O1 -Wall -Wextra $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  # Optimising doubles the time to compile a sanitized test, and pays only where the test works on samples itself.
  if(EBB_SANITIZE AND NOT folder MATCHES "^(phy|radio|run)")
    target_compile_options(${name} PRIVATE -O0)
  endif()
  target_compile_definitions(${name} PRIVATE EBB_SOURCE_DIR="..")
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main rapidcheck)
  add_test(NAME ${name} COMMAND ${name} ${filter} WORKING_DIRECTORY ${PROJECT_BINARY_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)
endfunction()

# Shared, so that UHD can also load it into the ebb command as a module.
add_library(simulated_usrp SHARED usrp/simulated_usrp.cc)
target_include_directories(simulated_usrp PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(simulated_usrp PRIVATE -O1 -Wall -Wextra)
target_link_libraries(simulated_usrp PRIVATE PkgConfig::UHD)

ebb_tests(lte ebb_lte)
ebb_tests(config ebb_config)
ebb_tests(phy/coding ebb_phy ebb_highway)
ebb_tests(phy/dsp ebb_phy ebb_highway)
ebb_tests(phy/downlink ebb_phy ebb_config ebb_radio)
ebb_tests(phy/uplink ebb_phy ebb_radio ebb_config)
ebb_tests(mac ebb_mac)
ebb_tests(radio ebb_radio ebb_phy simulated_usrp PkgConfig::ZMQ)
ebb_tests(traffic ebb_traffic)
ebb_tests(upper ebb_upper)
ebb_tests(upper/bearer ebb_upper_pdcp ebb_lte)
ebb_tests(upper/core ebb_upper_core)
ebb_tests(upper/rrc ebb_upper_rrc ebb_mac)
ebb_tests(enb ebb_enb)
ebb_tests(ue ebb_ue)
ebb_tests(sim ebb_sim ebb_config)
ebb_tests(attach ebb_sim ebb_config)
ebb_tests(embed ebb_library)
target_include_directories(test_embed PRIVATE ${PROJECT_BINARY_DIR}/include)
ebb_tests(run ebb_tools_report ebb_config simulated_usrp)

add_subdirectory(fuzz)

# The real binary, as a user runs it.
file(GLOB scripts CONFIGURE_DEPENDS tools/*_test.py)
foreach(script ${scripts})
  get_filename_component(module ${script} NAME_WE)
  string(REGEX REPLACE "(.*)_test" "command_line:\\1" name ${module})
  add_test(NAME ${name} COMMAND ${PYTHON} -B -m unittest ${module} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/tools)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT EBB=$<TARGET_FILE:ebb>)
endforeach()
set_tests_properties(command_line:srsue PROPERTIES SKIP_REGULAR_EXPRESSION "OK \\(skipped=")

# The command, with a mistake that the eNB and its UEs share.
add_executable(ebb_mistaken tools/late_msg3.cc $<TARGET_OBJECTS:ebb>)
target_link_libraries(ebb_mistaken PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,ebb_tools>" spdlog::spdlog)
target_link_options(ebb_mistaken PRIVATE LINKER:--wrap=_ZN3ebb3lte8msg3_ttiENS0_7PatternENS0_3TtiEb)

# Recordings made elsewhere, which lie beside the checkout.
add_test(NAME vectors COMMAND sh -c [[test -f "$1" || exit 77; exec "$0" "$@"]]
         ${PYTHON} ${PROJECT_SOURCE_DIR}/../shared/vectors/check $<TARGET_FILE:ebb>)
set_tests_properties(vectors PROPERTIES SKIP_RETURN_CODE 77)

# ebb_wrong_include(<layer> <header>): with that layer's include path, the compiler does not find the header.
function(ebb_wrong_include layer header)
  if(NOT EXISTS ${PROJECT_SOURCE_DIR}/${header})
    message(FATAL_ERROR "${header} is hidden from ${layer} only in that it does not exist")
  endif()
  set(name layering:${layer}:${header})
  add_test(NAME ${name} COMMAND_EXPAND_LISTS COMMAND ${CMAKE_CXX_COMPILER} -M -x c++ /dev/null
           "-I$<JOIN:$<TARGET_PROPERTY:ebb_${layer},INCLUDE_DIRECTORIES>,;-I>" -include lte/tti.h -include ${header})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT LC_ALL=C
                       PASS_REGULAR_EXPRESSION "${header}(: No such file|' file not found)")
endfunction()

ebb_wrong_include(lte mac/settings.h)
ebb_wrong_include(config mac/mac.h)
ebb_wrong_include(mac phy/dsp/grid.h)
ebb_wrong_include(phy mac/mac.h)
ebb_wrong_include(ue mac/mac.h)

# For clang-tidy and editors. The tests build the examples against an installed copy.
add_library(examples OBJECT EXCLUDE_FROM_ALL ../examples/echo.cc ../examples/strategies.cc)
target_include_directories(examples PRIVATE ${PROJECT_BINARY_DIR}/include)

# Built only by name: `ninja -C build bench_kernels`.
find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(bench_kernels EXCLUDE_FROM_ALL bench/kernels.cc)
  target_include_directories(bench_kernels PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(bench_kernels PRIVATE ebb_phy benchmark::benchmark)
endif()
