pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)

# SSE4 is the floor on x86, so no kernel needs a scalar form. Wider targets are chosen at run time.
add_library(ebb_highway INTERFACE)
target_link_libraries(ebb_highway INTERFACE PkgConfig::HWY)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(ebb_highway INTERFACE -msse4.2 -mpclmul -maes)
endif()
