# That suite holds the whole program, and stands between it and these calls.
target_sources(test_faults_commands PRIVATE faults/inject.c ${cli_sources})
target_include_directories(test_faults_commands PRIVATE ${PROJECT_BINARY_DIR}/generated)
foreach(call main calloc open pread pwrite ftruncate posix_fallocate fsync close rename)
  target_link_options(test_faults_commands PRIVATE LINKER:--wrap=${call})
endforeach()

# It forks once per fault, and under ASan each child scans the freed memory that its parent holds
# back. Even so it is the longest test, so it starts first.
set_property(TEST faults_commands APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=quarantine_size_mb=8)
set_tests_properties(faults_commands PROPERTIES COST 1000)
