# The suites of this folder and the automaton fuzzers share their helpers.
target_sources(test_support PRIVATE wheeler/automata.c wheeler/plain.c)

# That suite stands between the library and calloc.
target_link_options(test_wheeler_memory PRIVATE LINKER:--wrap=calloc)
