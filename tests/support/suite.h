/* What every CUnit suite shares: its main function, seeded randomness and a scratch folder. */
#ifndef TESTS_SUPPORT_SUITE_H
#define TESTS_SUPPORT_SUITE_H

#include "bossmerge.h"

#include <CUnit/CUnit.h>

typedef struct {
    const char *name;
    void (*run)(void);
} test_case;

int run_suite(const char *name, const test_case *cases, size_t count);

#define TEST(function)                                                                             \
    {                                                                                              \
#function, function                                                                        \
    }

#define SUITE(...)                                                                                 \
    int main(void)                                                                                 \
    {                                                                                              \
        static const test_case cases[] = {__VA_ARGS__};                                            \
        return run_suite(__FILE__, cases, sizeof cases / sizeof *cases);                           \
    }

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* For the last argument of the call inside MUST and MUST_FAIL. */
extern bm_error test_error;

/* Ends the test; `detail` is printed with the failure. */
_Noreturn void test_abort(const char *file, unsigned line, const char *what, const char *detail);

/* Like CU_ASSERT_FATAL, but the compiler and the analyser know that a failure does not return. */
#define REQUIRE(condition)                                                                         \
    ((condition) ? (void)CU_assertImplementation(CU_TRUE, __LINE__, "", __FILE__, "", CU_FALSE)    \
                 : test_abort(__FILE__, __LINE__, #condition, ""))

#define MUST(call)                                                                                 \
    ((call) == BM_OK ? REQUIRE(true) : test_abort(__FILE__, __LINE__, #call, test_error.message))

bool failed_with(bm_status got, bm_status wanted, const char *words);

/* The call must fail with `status` and a message that contains `words`. */
#define MUST_FAIL(call, status, words)                                                             \
    (failed_with(call, status, words) ? REQUIRE(true)                                              \
                                      : test_abort(__FILE__, __LINE__, #call, test_error.message))

/* Says which case of a loop is running; printed if it fails. */
void test_describe(const char *format, ...) __attribute__((format(printf, 1, 2)));

void random_seed(uint64_t seed);
uint64_t random_word(void);
uint64_t random_below(uint64_t bound);

/* Paths that stay valid until the suite ends. The scratch folder is removed then. */
const char *scratch_path(const char *name);
const char *source_path(const char *name);

/* Writes a scratch file and returns its path. */
const char *scratch_file(const char *name, const void *data, size_t size);

#endif
