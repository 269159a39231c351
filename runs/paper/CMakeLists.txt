# The driver behind reproduce.sh. It uses the library's private headers, so it is not installed.
add_executable(fnls-sweep sweep.cpp)
target_link_libraries(fnls-sweep PRIVATE fnls_internal)
