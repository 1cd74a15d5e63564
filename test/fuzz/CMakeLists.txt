add_library(fuzz_frame OBJECT frame.cc)
target_include_directories(fuzz_frame PUBLIC ..)
target_compile_options(fuzz_frame PUBLIC -O1 -Wall -Wextra)
if(EBB_SANITIZE MATCHES fuzzer)
  target_sources(fuzz_frame PRIVATE libfuzzer.cc)
  target_link_options(fuzz_frame INTERFACE -fsanitize=fuzzer)
else()
  target_sources(fuzz_frame PRIVATE rehearsal.cc)
endif()

# ebb_fuzzer(<name> <library>...): the program fuzz_<name>, from <name>_fuzzer.cc. tools/fuzz builds it with libFuzzer;
# any other build makes it a short test.
function(ebb_fuzzer name)
  add_executable(fuzz_${name} ${name}_fuzzer.cc)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_frame ${ARGN})
  add_test(NAME fuzz_${name} COMMAND fuzz_${name})
endfunction()

ebb_fuzzer(mac ebb_mac)
ebb_fuzzer(rlc ebb_upper_rlc)
ebb_fuzzer(pdcp ebb_upper_pdcp)
ebb_fuzzer(rrc ebb_upper_rrc)
ebb_fuzzer(nas ebb_upper_core)
