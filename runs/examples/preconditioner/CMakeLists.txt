cmake_minimum_required(VERSION 3.18)
project(trapezoid LANGUAGES CXX)

find_package(fnls 1 REQUIRED)
add_library(trapezoid MODULE trapezoid.cpp)
target_link_libraries(trapezoid PRIVATE fnls::fnls)
