# That suite holds the whole program, and stands between it and these calls.
target_sources(test_faults_commands PRIVATE faults/inject.c ${cli_sources})
target_include_directories(test_faults_commands PRIVATE ${PROJECT_BINARY_DIR}/generated)
foreach(call main calloc open pread pwrite ftruncate posix_fallocate fsync close rename)
  target_link_options(test_faults_commands PRIVATE LINKER:--wrap=${call})
endforeach()
