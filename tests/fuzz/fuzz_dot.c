/* Parses DOT. An automaton that it yields must be valid, and merge with itself into a valid one. */
#include "base/memory.h"
#include "io/dot.h"
#include "support/suite.h"
#include "wheeler/automata.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = BM_NEW(char, size + 1);
    if (!text)
        return 0;
    memcpy(text, data, size);
    bm_automaton *automaton = NULL;
    if (bm_dot_parse(text, "input", &automaton, &test_error) == BM_OK)
        exercise(automaton);
    bm_automaton_free(automaton);
    bm_free(text);
    return 0;
}
