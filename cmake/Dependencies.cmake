# Finds the libraries, and refuses builds of them that fnls cannot use.
include(CheckCXXSourceCompiles)
find_package(PkgConfig REQUIRED)

foreach(name PETSC_DIR PETSC_ARCH)
  if(NOT DEFINED ${name})
    set(${name} "$ENV{${name}}")
  endif()
endforeach()
if(PETSC_DIR)
  set(petsc_pc_dir "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig")
  if(NOT EXISTS "${petsc_pc_dir}/PETSc.pc" AND NOT EXISTS "${petsc_pc_dir}/petsc.pc")
    message(FATAL_ERROR "PETSC_DIR='${PETSC_DIR}' and PETSC_ARCH='${PETSC_ARCH}' name no built PETSc: "
                        "${petsc_pc_dir}/PETSc.pc is missing. Correct them, or unset them to use the system's PETSc.")
  endif()
  # This also finds an FFTW or HDF5 that PETSc downloaded.
  list(PREPEND CMAKE_PREFIX_PATH "${PETSC_DIR}/${PETSC_ARCH}")
  set(ENV{PKG_CONFIG_PATH} "${petsc_pc_dir}:$ENV{PKG_CONFIG_PATH}")
endif()
if(NOT "${PETSC_DIR}/${PETSC_ARCH}" STREQUAL "${FNLS_PETSC_CHOSEN}")
  unset(PETSC_FOUND CACHE)
  get_cmake_property(cached CACHE_VARIABLES)
  list(FILTER cached INCLUDE REGEX "^pkgcfg_lib_PETSC_")
  foreach(name IN LISTS cached)
    unset(${name} CACHE)
  endforeach()
  set(FNLS_PETSC_CHOSEN "${PETSC_DIR}/${PETSC_ARCH}" CACHE INTERNAL "")
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
pkg_search_module(PETSC IMPORTED_TARGET PETSc>=3.15 petsc>=3.15)
if(NOT PETSC_FOUND)
  message(FATAL_ERROR "PETSc was not found. Run tools/setup.sh, or set PETSC_DIR and PETSC_ARCH.")
endif()

function(require_macro header condition includes remedy)
  set(CMAKE_REQUIRED_INCLUDES ${includes} ${MPI_CXX_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
  unset(holds CACHE)
  check_cxx_source_compiles("#include <${header}>\n#if !(${condition})\n#error\n#endif\nint main() {}" holds)
  if(NOT holds)
    message(FATAL_ERROR "${remedy}")
  endif()
endfunction()

require_macro(petscconf.h "!defined(PETSC_USE_COMPLEX)" "${PETSC_INCLUDE_DIRS}"
  "This PETSc has complex scalars, and fnls needs real ones. Point PETSC_DIR and PETSC_ARCH at a PETSc configured \
with --with-scalar-type=real (Debian: libpetsc-real-dev).")
require_macro(petscconf.h "defined(PETSC_USE_REAL_DOUBLE)" "${PETSC_INCLUDE_DIRS}"
  "This PETSc is not double precision. Point PETSC_DIR and PETSC_ARCH at a PETSc configured with \
--with-precision=double (Debian: libpetsc-real-dev).")

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.5 REQUIRED COMPONENTS C)
require_macro(H5pubconf.h "defined(H5_HAVE_PARALLEL)" "${HDF5_INCLUDE_DIRS}"
  "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial, and fnls needs a parallel one. Install libhdf5-openmpi-dev, or set \
HDF5_ROOT to an HDF5 configured with --enable-parallel, and configure in a new build folder.")
get_filename_component(hdf5_library_dir "${HDF5_C_LIBRARY_hdf5}" DIRECTORY)
find_library(HDF5_HL_LIBRARY NAMES hdf5_hl HINTS "${hdf5_library_dir}" "${HDF5_ROOT}/lib" "$ENV{HDF5_ROOT}/lib" REQUIRED)

find_path(FFTW_INCLUDE_DIR fftw3-mpi.h HINTS ENV FFTW_ROOT ENV FFTW_DIR PATH_SUFFIXES include REQUIRED)
find_library(FFTW_LIBRARY fftw3 HINTS ENV FFTW_ROOT ENV FFTW_DIR PATH_SUFFIXES lib REQUIRED)
find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ENV FFTW_ROOT ENV FFTW_DIR PATH_SUFFIXES lib REQUIRED)
find_path(MUPARSERX_INCLUDE_DIR mpParser.h PATH_SUFFIXES muparserx REQUIRED)
find_library(MUPARSERX_LIBRARY muparserx REQUIRED)
# The generic name follows the system's choice of BLAS, and so is the one that PETSc runs on.
find_library(LAPACK_LIBRARIES NAMES lapack openblas flexiblas mkl_rt flapack REQUIRED)
