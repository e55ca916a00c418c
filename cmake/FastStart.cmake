# A shared HDF5 brings in curl and some thirty libraries behind it, and loading them takes longer
# than merging two small genomes. From its archive, only what the program calls is linked.
include(CheckCSourceCompiles)

function(link_if_it_works name source)
  set(CMAKE_REQUIRED_INCLUDES ${HDF5_C_INCLUDE_DIRS})
  set(CMAKE_REQUIRED_LIBRARIES ${ARGN})
  check_c_source_compiles("${source}" ${name})
  if(${name})
    target_link_libraries(bossmerge PRIVATE ${ARGN})
    target_link_options(bossmerge PRIVATE LINKER:--as-needed)
  endif()
endfunction()

list(GET HDF5_C_LIBRARIES 0 hdf5_shared)
string(REGEX REPLACE "\\.so$" ".a" hdf5_archive "${hdf5_shared}")
if(hdf5_archive MATCHES "\\.a$" AND EXISTS "${hdf5_archive}")
  find_library(SZIP_LIBRARY sz)
  set(hdf5_needs ZLIB::ZLIB Threads::Threads ${CMAKE_DL_LIBS} m)
  if(SZIP_LIBRARY)
    list(APPEND hdf5_needs ${SZIP_LIBRARY})
  endif()
  link_if_it_works(HAVE_HDF5_ARCHIVE
    "#include <hdf5.h>\nint main(void) { return H5Fopen(\"\", 0, H5P_DEFAULT) < 0; }"
    ${hdf5_archive} ${hdf5_needs})
endif()

# libgomp reads its settings as it is loaded; only if it is linked in can src/cli/runtime.c go first.
if(OpenMP_gomp_LIBRARY)
  string(REGEX REPLACE "\\.so$" ".a" gomp_archive "${OpenMP_gomp_LIBRARY}")
  if(EXISTS "${gomp_archive}")
    link_if_it_works(HAVE_GOMP_ARCHIVE
      "int omp_get_max_threads(void);\nint main(void) { return omp_get_max_threads(); }"
      ${gomp_archive} Threads::Threads ${CMAKE_DL_LIBS})
  endif()
endif()
