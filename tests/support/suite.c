#include "support/suite.h"

#include <CUnit/Basic.h>
#include <ftw.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bm_error test_error;

static char running_case[512];
static char scratch_folder[PATH_MAX];
static uint64_t random_state;

typedef struct kept_path {
    struct kept_path *next;
    char *text;
} kept_path;

static kept_path *kept_paths;

void test_describe(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(running_case, sizeof running_case, format, arguments);
    va_end(arguments);
}

void test_abort(const char *file, unsigned line, const char *what, const char *detail)
{
    (void)fprintf(stderr, "\n%s:%u: %s failed. %s [%s]\n", file, line, what, detail, running_case);
    if (CU_is_test_running())
        CU_assertImplementation(CU_FALSE, line, what, file, "", CU_TRUE);
    abort();
}

bool failed_with(bm_status got, bm_status wanted, const char *words)
{
    if (got == BM_OK)
        (void)snprintf(test_error.message, sizeof test_error.message, "It succeeded.");
    return got == wanted && test_error.status == wanted && strstr(test_error.message, words);
}

void random_seed(uint64_t seed)
{
    random_state = seed;
}

uint64_t random_word(void)
{
    uint64_t x = random_state += UINT64_C(0x9e3779b97f4a7c15); /* SplitMix64 */
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

uint64_t random_below(uint64_t bound)
{
    return bound ? random_word() % bound : 0;
}

static const char *path_in(const char *folder, const char *name)
{
    char text[2 * PATH_MAX];
    (void)snprintf(text, sizeof text, "%s/%s", folder, name);
    for (const kept_path *kept = kept_paths; kept; kept = kept->next)
        if (strcmp(kept->text, text) == 0)
            return kept->text;
    kept_path *kept = malloc(sizeof *kept);
    if (!kept)
        abort();
    *kept = (kept_path){kept_paths, strdup(text)};
    kept_paths = kept;
    return kept->text;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static void remove_scratch_folder(void)
{
    (void)nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_path(const char *name)
{
    if (!*scratch_folder) {
        const char *base = getenv("TMPDIR");
        (void)snprintf(scratch_folder, sizeof scratch_folder, "%s/bossmerge-test-XXXXXX",
                       base ? base : "/tmp");
        if (!mkdtemp(scratch_folder) || atexit(remove_scratch_folder) != 0)
            abort();
    }
    return path_in(scratch_folder, name);
}

const char *source_path(const char *name)
{
    const char *source = getenv("BOSSMERGE_SOURCE");
    return path_in(source ? source : ".", name);
}

const char *scratch_file(const char *name, const void *data, size_t size)
{
    const char *path = scratch_path(name);
    (void)remove(path); /* truncating a file makes ext4 flush it */
    FILE *file = fopen(path, "we");
    if (!file || (size && fwrite(data, 1, size, file) != size) || fclose(file) != 0)
        abort();
    return path;
}

int run_suite(const char *name, const test_case *cases, size_t count)
{
    if (CU_initialize_registry() != CUE_SUCCESS)
        return EXIT_FAILURE;
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    for (size_t i = 0; i < count; i++)
        if (!CU_add_test(suite, cases[i].name, cases[i].run))
            return EXIT_FAILURE;
    CU_basic_set_mode(CU_BRM_VERBOSE);
    const bool passed = CU_basic_run_tests() == CUE_SUCCESS && CU_get_number_of_failures() == 0;
    CU_cleanup_registry();
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}
