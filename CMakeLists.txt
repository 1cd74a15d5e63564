cmake_minimum_required(VERSION 3.25)
project(ebb VERSION 0.1.0 DESCRIPTION "An adaptive LTE TDD base station MAC and PHY" LANGUAGES CXX)

option(EBB_TESTS "Build the tests" OFF)
option(EBB_UNITY "Compile each folder as one file; off suits editors and small edits" ON)
set(EBB_SANITIZE "" CACHE STRING "Sanitizers to build with, as -fsanitize takes them")

include(cmake/toolchain.cmake)
include(cmake/layers.cmake)
include(cmake/page.cmake)

find_package(PkgConfig REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
find_package(spdlog REQUIRED)
find_package(TBB REQUIRED)
find_package(yaml-cpp REQUIRED)
find_library(LIQUID_LIBRARY liquid REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3f)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
pkg_check_modules(UHD REQUIRED IMPORTED_TARGET uhd)
pkg_check_modules(ZMQ REQUIRED IMPORTED_TARGET libzmq)
include(cmake/highway.cmake)

# Who may include whom; docs/architecture.md says why.
ebb_layer(lte)
ebb_layer(config USES lte SEES mac/settings.h radio/settings.h sim/settings.h traffic/settings.h ue/settings.h
          upper/settings.h upper/core/settings.h upper/identities.h upper/rrc/broadcast.h upper/security/key.h
          LINKS yaml-cpp fmt::fmt nlohmann_json::nlohmann_json)
ebb_layer(phy USES lte LINKS ebb_highway PkgConfig::FFTW)
ebb_layer(mac/pdu USES lte)
ebb_layer(mac USES lte mac/pdu EXCEPT pdu)
ebb_layer(radio USES lte
          LINKS ebb_highway ${LIQUID_LIBRARY} PkgConfig::UHD PkgConfig::ZMQ fmt::fmt nlohmann_json::nlohmann_json)
ebb_layer(traffic USES lte)
ebb_layer(upper/security LINKS OpenSSL::Crypto)
ebb_layer(upper/rlc)
ebb_layer(upper/pdcp USES upper/rlc upper/security)
ebb_layer(upper/core USES lte upper/security SEES upper/identities.h)
ebb_layer(upper/rrc USES lte SEES upper/identities.h upper/rlc/config.h)
ebb_layer(upper USES lte mac traffic upper/pdcp upper/rrc upper/core EXCEPT security rlc pdcp rrc core)
ebb_layer(enb USES lte phy mac radio upper LINKS TBB::tbb fmt::fmt spdlog::spdlog)
ebb_layer(ue USES lte phy radio mac/pdu traffic)
ebb_layer(sim USES enb ue LINKS TBB::tbb fmt::fmt)
ebb_layer(embed USES config sim)
ebb_layer(tools/report USES sim SEES tools/json.h LINKS fmt::fmt nlohmann_json::nlohmann_json PkgConfig::HTTPLIB)
target_sources(ebb_tools_report PRIVATE tools/json.cc)
ebb_embed_page(ebb_tools_report)
ebb_layer(tools USES config sim tools/report EXCEPT main.cc json.cc report
          LINKS fmt::fmt spdlog::spdlog nlohmann_json::nlohmann_json)

if(EBB_SANITIZE MATCHES undefined)
  # oneTBB's graph casts a task that it has just destroyed, only to learn how much to free.
  target_compile_options(ebb_enb PRIVATE -fno-sanitize=vptr)
endif()
if(EBB_SANITIZE MATCHES thread)
  include(cmake/tsan.cmake)
endif()

add_executable(ebb tools/main.cc)
# Subcommands register themselves, so nothing refers to their object files.
target_link_libraries(ebb PRIVATE "$<LINK_LIBRARY:WHOLE_ARCHIVE,ebb_tools>" ebb_warnings CLI11::CLI11 spdlog::spdlog)
target_compile_definitions(ebb PRIVATE EBB_VERSION="${PROJECT_VERSION}")
target_compile_definitions(ebb_embed PRIVATE EBB_VERSION="${PROJECT_VERSION}")

# Code that runs once at start-up is not worth the optimiser's time.
target_compile_options(ebb_config PRIVATE -O0)
set_source_files_properties(tools/main.cc tools/json.cc tools/report/http_server.cc PROPERTIES COMPILE_OPTIONS -O0)

include(cmake/install.cmake)
include(cmake/package.cmake)

if(EBB_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
