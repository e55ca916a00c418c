/* Walks over graphs that lack a strand, and callbacks that fail. */
#include "support/reference.h"
#include "support/suite.h"
#include "walk/strands.h"
#include "walk/walk_api.h"

#define LONG_LENGTH 3000

static const bm_context threaded = {.threads = 3};

/* Fails once the count behind `user` has run down. */
static bm_status count_down(void *user, bm_error *error)
{
    return --*(int *)user ? BM_OK : bm_fail(error, BM_ERROR_IO, "enough");
}

static bm_status take_unitig(const bm_unitig *unitig, void *user, bm_error *error)
{
    (void)unitig;
    return count_down(user, error);
}

static bm_status take_answer(const bm_answer *answer, void *user, bm_error *error)
{
    (void)answer;
    return count_down(user, error);
}

static void only_closed_graphs_pass(void)
{
    static const struct {
        bool has_kmers, has_colors; /* on both strands */
        reference_run runs[4];
    } cases[] = {
        {true, true, {{"AACCAGT", 0}, {"ACTGGTT", 0}, {"CCAGTTC", 1}, {"GAACTGG", 1}}},
        {true, true, {{"AAAAAAA", 0}, {"TTTTT", 0}, {"ACACACA", 1}, {"GTGTGT", 1}}},
        {true, true, {{"AACCATGGTT"}}},
        {true, false, {{"AACCAGT", 0}, {"ACTGGTT", 1}}},
        {true, false, {{"AACCAGT", 0}, {"ACTGGTT", 0}, {"CCAGT", 1}}},
        {false, false, {{"AACCAGT"}, {"ACTGGT"}}},
        {false, false, {{"TTGGTCA"}}},
        {false, false, {{"AAAAAAA"}}},
        {false, false, {{"GTGTGTG"}}},
    };
    const bm_shape shape = reference_shape(5, "ACGT", false, BM_PADDING_MINIMAL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_describe("case %zu", i);
        size_t count = 0;
        while (count < COUNT_OF(cases[i].runs) && cases[i].runs[count].letters)
            count++;
        bm_graph *graph = reference_graph(&shape, cases[i].runs, count, 2, false);
        MUST(bm_check_strands(graph, &threaded, &test_error));
        graph->shape.both_strands = true;
        if (cases[i].has_colors)
            MUST(bm_check_strands(graph, &threaded, &test_error));
        else
            MUST_FAIL(bm_check_strands(graph, &threaded, &test_error), BM_ERROR_DATA, "strands");
        const bm_unitig_options options = {.unitig = take_unitig, .user = &(int){1000}};
        const bm_status status = bm_unitigs(graph, &options, &threaded, &test_error);
        REQUIRE(status == (cases[i].has_kmers ? BM_OK : BM_ERROR_DATA));
        bm_graph_free(graph);
    }
}

static void a_failing_callback_ends_the_work(void)
{
    static char text[LONG_LENGTH + 1];
    static char reads[LONG_LENGTH * 4];
    random_seed(1);
    for (size_t i = 0; i < LONG_LENGTH; i++) {
        text[i] = "ACGT"[random_below(4)];
        memcpy(reads + 4 * i, (char[]){'>', '\n', text[i], '\n'}, 4);
    }
    const bm_shape shape = reference_shape(7, "ACGT", true, BM_PADDING_MINIMAL);
    bm_graph *graph = reference_graph(&shape, &(reference_run){text}, 1, 0, false);
    int left = 100;
    const bm_unitig_options listing = {.unitig = take_unitig, .user = &left};
    MUST_FAIL(bm_unitigs(graph, &listing, &threaded, &test_error), BM_ERROR_IO, "enough");
    REQUIRE(left == 0);

    left = 100;
    bm_sequences *reader = NULL;
    MUST(bm_sequences_open(scratch_file("reads.fa", reads, sizeof reads), &reader, &test_error));
    const bm_query_options query = {.answer = take_answer, .user = &left};
    MUST_FAIL(bm_query(graph, reader, &query, &threaded, &test_error), BM_ERROR_IO, "enough");
    REQUIRE(left == 0);
    MUST_FAIL(bm_query(graph, reader, NULL, NULL, &test_error), BM_ERROR_USAGE, "callback");
    MUST_FAIL(bm_unitigs(graph, NULL, NULL, &test_error), BM_ERROR_USAGE, "callback");
    bm_sequences_free(reader);
    bm_graph_free(graph);
}

SUITE(TEST(only_closed_graphs_pass), TEST(a_failing_callback_ends_the_work))
