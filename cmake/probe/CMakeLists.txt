# Only looks for the libraries. tools/setup.sh configures this to learn what the build would miss.
cmake_minimum_required(VERSION 3.18)
project(fnls_probe LANGUAGES C CXX)
include(../Dependencies.cmake)
