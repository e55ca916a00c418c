/* Automaton files: they come back as they were written, or are refused. */
#include "base/memory.h"
#include "io/automaton_file.h"
#include "wheeler/plain.h"

#include <stdio.h>

static plain p;

/* HDF5 1.10 leaks an object header whose checksum fails. LeakSanitizer calls this. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void)
{
    return "leak:libhdf5";
}

static void require_round_trips(const bm_automaton *automaton)
{
    static const char *const names[] = {"trip.h5", "trip.dot"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        bm_automaton *read = NULL;
        MUST(bm_automaton_save(automaton, scratch_path(names[i]), NULL, &test_error));
        MUST(bm_automaton_load(scratch_path(names[i]), NULL, &read, &test_error));
        REQUIRE(same_automaton(automaton, read));
        bm_automaton_free(read);
    }
}

static void random_automata_come_back(void)
{
    for (unsigned seed = 0; seed < 70; seed++) {
        test_describe("seed %u", seed);
        random_seed(seed);
        char word[71] = "";
        for (unsigned i = 0; i < seed; i++)
            word[i] = (char)('a' + random_below(1 + seed % 9));
        if (seed % 3 == 2)
            plain_random(&p, 1 + seed % 11, 1 + seed % 5);
        else
            plain_path(&p, word);
        bm_automaton *automaton = plain_to_automaton(&p);
        require_round_trips(automaton);
        bm_automaton_free(automaton);
    }
}

static void labels_stay_text(void)
{
    static const char *const labels[] = {"\t",   " ",        "\"",   "\"]; 1 -> 9 [label=\"x",
                                         "#",    "-1",       "/*",   "007",
                                         "1a",   "<b>",      "Node", "\\",
                                         "\\\"", "\\\\",     "\\n",  "a\\",
                                         "a_1",  "\xc2\xa0", "\xff"};
    bm_transition edges[COUNT_OF(labels)];
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        edges[i] = (bm_transition){0, i + 1, labels[i]};
    bm_automaton *star = NULL;
    MUST(bm_automaton_create(COUNT_OF(labels) + 1, edges, COUNT_OF(labels), NULL, &star,
                             &test_error));
    require_round_trips(star);
    bm_automaton_free(star);
}

static bm_automaton *papers_graph(void)
{
    plain_parse(&p, PAPERS_GRAPH, "48");
    return plain_to_automaton(&p);
}

static void a_stored_file_of_version_1_is_read(void)
{
    bm_automaton *expected = papers_graph(), *read = NULL;
    MUST(bm_automaton_load(source_path("tests/data/automaton-v1.h5"), NULL, &read, &test_error));
    REQUIRE(same_automaton(read, expected));
    bm_automaton_free(read);
    bm_automaton_free(expected);
}

static void damage_never_gives_another_automaton(void)
{
    static unsigned char bytes[16384];
    FILE *file = fopen(source_path("tests/data/automaton-v1.h5"), "rb");
    REQUIRE(file);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    REQUIRE(fclose(file) == 0 && size > 0 && size < sizeof bytes);
    bm_automaton *expected = papers_graph(), *read = NULL;
    size_t refused = 0;
    for (size_t at = 0; at < size; at += at + 200 < size ? 7 : 1) {
        test_describe("byte %zu", at);
        MUST_FAIL(bm_automaton_load(scratch_file("x.h5", bytes, at), NULL, &read, &test_error),
                  BM_ERROR_DATA, "x.h5: ");
        bytes[at] ^= (unsigned char)(1U << at % 8);
        const bm_status status =
            bm_automaton_load(scratch_file("x.h5", bytes, size), NULL, &read, &test_error);
        REQUIRE(status == BM_OK ? same_automaton(read, expected) : status == BM_ERROR_DATA);
        refused += status != BM_OK;
        bm_automaton_free(read);
        bytes[at] ^= (unsigned char)(1U << at % 8);
    }
    REQUIRE(refused > 200);
    bm_automaton_free(expected);
}

/* The arrays of a file, with the bits and the labels of L as digits. */
typedef struct {
    uint64_t states;
    const char *I, *O, *L, *C, *accepting, *labels, *words;
} forgery;

static uint64_t *packed(const char *digits, unsigned width)
{
    uint64_t *bits = BM_NEW(uint64_t, strlen(digits));
    REQUIRE(bits);
    for (uint64_t i = 0; digits[i]; i++)
        bm_packed_put(bits, i, width, (uint64_t)(digits[i] - '0'));
    return bits;
}

/* Saves the arrays as they are, so that the checksums are right. */
static bm_status load_forgery(const forgery *f)
{
    bm_automaton *forged = NULL;
    MUST(bm_automaton_new("forged", &forged, &test_error));
    for (const char *c = f->labels; *c; c++)
        MUST(bm_names_append(&forged->labels, (char[]){*c, 0}, &test_error));
    forged->states = f->states;
    forged->edges = strlen(f->L);
    forged->I = packed(f->I, 1);
    forged->O = packed(f->O, 1);
    forged->L = packed(f->L, bm_label_width(forged));
    forged->C = packed(f->C, 64);
    forged->accepting = packed(f->accepting, 1);
    MUST(bm_automaton_save(forged, scratch_path("forged.h5"), NULL, &test_error));
    bm_automaton_free(forged);
    const bm_status status =
        bm_automaton_load(scratch_path("forged.h5"), NULL, &forged, &test_error);
    bm_automaton_free(forged);
    return status;
}

static void impossible_contents_are_refused(void)
{
    MUST(load_forgery(&(forgery){3, "10101", "01011", "01", "012", "001", "ab", NULL}));
    static const forgery cases[] = {
        {0, "", "", "", "0", "", "", "it has no states"},
        {3, "10111", "01011", "01", "012", "001", "ab", "I or O does not list"},
        {3, "10101", "01110", "01", "012", "001", "ab", "I or O does not list"},
        {3, "101011", "01011", "01", "012", "001", "ab", "I or O does not list"},
        {3, "01101", "01011", "01", "012", "001", "ab", "an edge enters the start"},
        {3, "11001", "01011", "00", "02", "001", "a", "several sources"},
        {3, "10101", "01011", "01", "012", "000", "ab", "no state accepts"},
        {3, "10101", "01011", "01", "012", "0011", "ab", "an accepting state does not exist"},
        {3, "10101", "01011", "01", "012", "001", "ba", "its labels are not sorted"},
        {3, "10101", "01011", "01", "012", "001", "aa", "its labels are not sorted"},
        {3, "10101", "01011", "01", "012", "001", "\na", "has a line break"},
        {3, "10101", "01011", "03", "0122", "001", "abc", "a label that does not exist"},
        {3, "10101", "01011", "00", "2", "001", "", "a label that does not exist"},
        {3, "10101", "01011", "01", "022", "001", "ab", "C does not count the labels"},
        {1, "1", "1", "", "1", "1", "", "C does not count all edges"},
        {3, "10101", "01011", "00", "022", "001", "ab", "a label is on no edge"},
        {2, "1001", "0101", "01", "012", "01", "ab", "different labels enter one state"},
        {3, "10101", "00111", "10", "012", "001", "ab", "not sorted in L"},
        {2, "1001", "0011", "00", "02", "01", "a", "an edge is listed twice"},
        {3, "10101", "01101", "01", "012", "001", "ab", "state 3 is unreachable"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_describe("case %zu", i);
        MUST_FAIL(load_forgery(&cases[i]), BM_ERROR_DATA, cases[i].words);
    }
}

/* A sealed file with the arrays of one state and no edge, but any counts and label bytes. */
static bm_status load_with(uint64_t states, uint64_t edges, const char *labels)
{
    uint64_t one = 1, zero = 0;
    bm_container container = {
        .format = BM_AUTOMATON_FORMAT,
        .version = 1,
        .attributes = {{"states", states}, {"edges", edges}},
        .arrays = {{"I", 1, .count = 1, .data = &one},
                   {"O", 1, .count = 1, .data = &one},
                   {"L", 1},
                   {"C", 8, .count = 1, .data = &zero},
                   {"accepting", 1, .count = 1, .data = &one},
                   {"labels", 1, .count = strlen(labels), .data = (void *)labels}},
    };
    bm_output output;
    MUST(bm_output_open(&output, scratch_path("counts.h5"), &test_error));
    MUST(bm_container_create(&container, &output, &test_error));
    MUST(bm_container_seal(&container, &output, &test_error));
    MUST(bm_output_commit(&output, false, &test_error));
    bm_automaton *read = NULL;
    const bm_status status = bm_automaton_load(scratch_path("counts.h5"), NULL, &read, &test_error);
    bm_automaton_free(read);
    return status;
}

static void counts_are_held_against_the_arrays(void)
{
    MUST(load_with(1, 0, ""));
    MUST_FAIL(load_with(UINT64_C(1) << 60, 0, ""), BM_ERROR_DATA, "more states or edges than I");
    MUST_FAIL(load_with(2, UINT64_MAX, ""), BM_ERROR_DATA, "more states or edges than I");
    MUST_FAIL(load_with(1, 8, ""), BM_ERROR_DATA, "dataset 'I' has the wrong size");
    MUST_FAIL(load_with(1, 0, "a"), BM_ERROR_DATA, "its last label has no end");
}

SUITE(TEST(random_automata_come_back), TEST(labels_stay_text),
      TEST(a_stored_file_of_version_1_is_read), TEST(damage_never_gives_another_automaton),
      TEST(impossible_contents_are_refused), TEST(counts_are_held_against_the_arrays))
