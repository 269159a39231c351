cmake_minimum_required(VERSION 3.18)
project(embed LANGUAGES CXX)

find_package(fnls 1 REQUIRED)
add_executable(embed embed.cpp)
target_link_libraries(embed PRIVATE fnls::fnls)
