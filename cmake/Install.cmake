# What `cmake --install` and `cpack` deliver. Paths within the installation are relative, so it can be moved.
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
if(APPLE)
  set(origin @loader_path)
else()
  set(origin $ORIGIN)
endif()
set_property(TARGET fnls_main fnls-sweep APPEND PROPERTY INSTALL_RPATH "${origin}/${bin_to_lib}")
set_target_properties(fnls fnls_main fnls-sweep PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS fnls_main fnls-sweep)
install(TARGETS fnls fnls_petsc EXPORT fnls)
install(DIRECTORY include/fnls TYPE INCLUDE)
install(PROGRAMS tools/fnls-plot TYPE BIN)
# Under /usr, Debian's Python looks here. fnls-plot does under any prefix.
install(DIRECTORY src/python/fnls DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
# Under ~/.local, /usr/local or a virtual environment, Python looks in a folder with its version, and a file leads on.
execute_process(COMMAND "${PROJECT_SOURCE_DIR}/tools/python.sh" -c "import sys; print('%d.%d' % sys.version_info[:2])"
                OUTPUT_VARIABLE python_version OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
file(WRITE "${PROJECT_BINARY_DIR}/fnls.pth" "../../python3/dist-packages\n")
if(python_version)
  install(CODE "if(NOT CMAKE_INSTALL_PREFIX MATCHES /usr$)
    foreach(kind site dist)
      file(INSTALL [[${PROJECT_BINARY_DIR}/fnls.pth]]
           DESTINATION \"\${CMAKE_INSTALL_PREFIX}/lib/python${python_version}/\${kind}-packages\")
    endforeach()
  endif()")
endif()
# The examples' run.sh needs a checkout.
install(DIRECTORY runs/cluster runs/examples runs/notebooks DESTINATION share/fnls USE_SOURCE_PERMISSIONS
        REGEX "/(build|run\\.sh)$|\\.(h5|xmf)$" EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md TYPE DOC)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/fnls")
install(EXPORT fnls NAMESPACE fnls:: FILE fnlsConfig.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(fnlsConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/fnlsConfigVersion.cmake" DESTINATION "${package_dir}")

file(RELATIVE_PATH lib_to_include "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(TRANSFORM mpi_definitions PREPEND -D OUTPUT_VARIABLE pc_definitions)
list(TRANSFORM petsc_and_mpi_includes PREPEND -I OUTPUT_VARIABLE pc_includes)
list(TRANSFORM petsc_and_mpi_libraries REPLACE "^(.*)/[^/]*$" "-Wl,-rpath,\\1" OUTPUT_VARIABLE pc_rpaths)
string(JOIN " " pc_cflags ${pc_definitions} ${pc_includes})
string(JOIN " " pc_libs ${petsc_and_mpi_libraries} ${pc_rpaths})
configure_file(cmake/fnls.pc.in fnls.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/fnls.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The fnls maintainers" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DESCRIPTION "fnls runs problems in one, two or three dimensions on PETSc and MPI.
This package has the program, fnls-plot, fnls-sweep, the Python package, the C++ library and the manual.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-h5py, python3-matplotlib, python3-pil")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-serial, python3-xarray")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS libpetsc-real-dev)  # to compile against the library
include(CPack)
