# That suite stands between the library and calloc.
target_link_options(test_walk_faults PRIVATE LINKER:--wrap=calloc)
