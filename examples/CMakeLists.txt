# A project of its own, built against an installed ebb: cmake -S examples -B DIR && cmake --build DIR
cmake_minimum_required(VERSION 3.16)
project(ebb_examples LANGUAGES CXX)

find_package(ebb 0.1 REQUIRED)

foreach(example echo strategies)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} PRIVATE ebb::ebb)
endforeach()
