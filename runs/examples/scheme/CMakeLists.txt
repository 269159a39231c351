cmake_minimum_required(VERSION 3.18)
project(besse LANGUAGES CXX)

find_package(fnls 1 REQUIRED)
add_library(besse MODULE besse.cpp)
target_link_libraries(besse PRIVATE fnls::fnls)
