cmake_minimum_required(VERSION 3.18)
project(states LANGUAGES CXX)

find_package(fnls 1 REQUIRED)
add_executable(states states.cpp)
target_link_libraries(states PRIVATE fnls::fnls)
