# The suites of this folder and the automaton fuzzers share their helpers.
target_sources(test_support PRIVATE wheeler/automata.c wheeler/plain.c)
