/* Messages, parallel tasks, rank and select, and arrays on disk. */
#include "base/context.h"
#include "base/rank.h"
#include "base/spill.h"
#include "support/suite.h"

#include <limits.h>

static void a_message_is_one_line_and_keeps_its_cause(void)
{
    char path[PATH_MAX] = "a\nb";
    memset(path + 3, 'x', sizeof path - 4);
    errno = ENOSPC;
    MUST_FAIL(bm_fail_errno(&test_error, "%s: cannot write", path), BM_ERROR_IO, strerror(ENOSPC));
    bm_error_prefix(&test_error, "list");
    REQUIRE(strncmp(test_error.message, "list: a?bx", 10) == 0);
    REQUIRE(strstr(test_error.message, strerror(ENOSPC)));
}

static bm_status fail_from_500(void *state, uint64_t task, unsigned worker, bm_error *error)
{
    ((unsigned *)state)[task] += worker < 3 ? 1U : 2U;
    return task < 500 ? BM_OK : bm_fail(error, BM_ERROR_DATA, "task %u.", (unsigned)task);
}

static void the_lowest_failed_task_is_reported(void)
{
    for (unsigned threads = 1; threads <= 3; threads++) {
        unsigned runs[1000] = {0};
        MUST_FAIL(bm_parallel(threads, 1000, fail_from_500, runs, &test_error), BM_ERROR_DATA,
                  "task 500.");
        for (unsigned task = 0; task < 1000; task++)
            REQUIRE(task <= 500 ? runs[task] == 1 : runs[task] <= (task < 500 + threads));
    }
}

static void ranges_run_each_task_once_up_to_the_lowest_failure(void)
{
    for (unsigned threads = 1; threads <= 3; threads++) {
        unsigned runs[1000] = {0};
        MUST(bm_parallel_ranges(threads, 500, fail_from_500, runs, &test_error));
        MUST_FAIL(bm_parallel_ranges(threads, 1000, fail_from_500, runs, &test_error),
                  BM_ERROR_DATA, "task 500.");
        unsigned failed = 0;
        for (unsigned task = 0; task < 1000; task++) {
            REQUIRE(task >= 500 || runs[task] == 2);
            failed += task >= 500 && runs[task];
        }
        REQUIRE(failed <= 2 * threads);
    }
}

static void rank_and_select_agree_with_counting(void)
{
    static const uint64_t lengths[] = {0, 1, 63, 64, 511, 512, 513, 4096, 4097, 8192, 20000};
    for (size_t i = 0; i < 4 * COUNT_OF(lengths); i++) {
        const uint64_t length = lengths[i / 4];
        const uint64_t per_thousand = (uint64_t[]){0, 1, 500, 1000}[i % 4];
        uint64_t bits[320] = {0};
        for (uint64_t at = 0; at < length; at++)
            if (random_below(1000) < per_thousand)
                bm_set_bit(bits, at);
        bm_rank rank;
        MUST(bm_rank_init(&rank, bits, length, &test_error));
        uint64_t seen[2] = {0};
        for (uint64_t at = 0; at < length; at++) {
            REQUIRE(bm_rank1(&rank, at) == seen[1]);
            REQUIRE(bm_select(&rank, bm_bit(bits, at), seen[bm_bit(bits, at)]++) == at);
        }
        REQUIRE(bm_rank1(&rank, length) == seen[1] && rank.ones == seen[1]);
        bm_rank_release(&rank);
    }
}

static void spilled_bytes_keep_their_values_at_rest(void)
{
    const char *const folders[] = {NULL, scratch_path(".")};
    bm_spill spill;
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        MUST(bm_spill_init(&spill, 200001, folders[i], &test_error));
        for (uint64_t at = 0; at < spill.size; at += 1000)
            spill.bytes[at] = (uint8_t)(at / 1000);
        bm_spill_rest(&spill, 70000, UINT64_MAX);
        for (uint64_t at = 0; at < spill.size; at += 500)
            REQUIRE(spill.bytes[at] == (at % 1000 ? 0 : at / 1000));
        bm_spill_release(&spill);
    }
    MUST_FAIL(bm_spill_init(&spill, 1, scratch_path("absent"), &test_error), BM_ERROR_IO, "absent");
}

SUITE(TEST(a_message_is_one_line_and_keeps_its_cause), TEST(the_lowest_failed_task_is_reported),
      TEST(ranges_run_each_task_once_up_to_the_lowest_failure),
      TEST(rank_and_select_agree_with_counting), TEST(spilled_bytes_keep_their_values_at_rest))
