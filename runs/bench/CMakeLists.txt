add_executable(fnls-floor floor.cpp)
target_include_directories(fnls-floor SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
target_link_libraries(fnls-floor PRIVATE fnls_petsc ${FFTW3_MPI_LIBRARY} ${FFTW3_LIBRARY})
