pkg_check_modules(HWY REQUIRED IMPORTED_TARGET libhwy)

# SSE4 is the floor on x86, so no kernel needs a scalar form. Wider targets are chosen at run time.
add_library(ebb_highway INTERFACE)
target_link_libraries(ebb_highway INTERFACE PkgConfig::HWY)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  target_compile_options(ebb_highway INTERFACE -msse4.2 -mpclmul -maes)
endif()
# The kernels keep vectors in arrays and structs, which SVE's sizeless types do not allow.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  target_compile_options(ebb_highway INTERFACE -march=armv8-a+crypto)
  target_compile_definitions(ebb_highway INTERFACE HWY_COMPILE_ONLY_STATIC)
endif()
