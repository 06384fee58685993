cmake_minimum_required(VERSION 3.25)
project(tutti VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A networked audio server for physical models, chaos and grains")

option(TUTTI_TESTS "Define the tests and benchmarks" ON)
option(TUTTI_FUZZ "Instrument the parsers for libFuzzer, which needs clang" OFF)
set(TUTTI_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/folders.cmake)

add_subdirectory(proto)
tutti_add_subfolders(dsp)
tutti_add_subfolders(server)
tutti_add_subfolders(clients)
add_subdirectory(packaging)
if(TUTTI_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
