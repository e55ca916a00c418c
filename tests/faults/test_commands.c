/*
 * Runs every command that writes a file once for each of its allocations, reads and writes, with
 * that one failing or a signal arriving there. Each run is a fork, which under the sanitisers also
 * shows that nothing leaks.
 */
#include "base/hash.h"
#include "faults/inject.h"
#include "support/suite.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define OLDER     "an older output"
#define MAX_FILE  (1 << 16)
#define MAX_WORDS 24

int __real_main(int argc, char **argv);

/* Between them they reach scratch files, checkpoints, reports, threads and both kinds of file. */
static const char *const commands[] = {
    "build -t1 -k5 -o out.h5 a.fa",
    "build -t1 -k5 --lcs --colors record --report out.json -o out.h5 b.fa",
    "merge -t2 -o out.h5 a.h5 b.h5",
    "merge -t1 --stream --lcs --work-dir . --report out.json -o out.h5 --list list",
    "import -t1 --varimerge v.dbg --varimerge-colors v.sd_vector -o out.h5",
    "wheeler merge -o out.h5 a.dot b.dot",
    "wheeler convert -o out.dot b.dot",
    "wheeler convert -t1 -o out.h5 a.h5",
};

static const char *const outputs[] = {"out.h5", "out.dot", "out.json"};

typedef struct {
    int status; /* of wait */
    char log[4096];
} outcome;

static _Noreturn void become(const char *command, fault *planned)
{
    static char text[256];
    static char *words[MAX_WORDS];
    int count = 0;
    (void)snprintf(text, sizeof text, "bossmerge %s -q", command);
    for (char *word = strtok(text, " "); word; word = strtok(NULL, " "))
        words[count++] = word;
    (void)alarm(60);
    injected = planned;
    const int status = __real_main(count, words);
#ifdef BM_SANITIZE
    extern void __lsan_do_leak_check(void);
    __lsan_do_leak_check();
#endif
    _exit(status); /* the suite's exit handler would remove the folder */
}

static outcome run(const char *command, fault *planned)
{
    outcome result = {0};
    int log[2];
    REQUIRE(pipe2(log, O_CLOEXEC) == 0 && fflush(NULL) == 0);
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
        (void)dup2(log[1], STDERR_FILENO);
        become(command, planned);
    }
    (void)close(log[1]);
    FILE *reader = fdopen(log[0], "r");
    REQUIRE(reader != NULL);
    (void)!fread(result.log, 1, sizeof result.log - 1, reader);
    (void)fclose(reader);
    REQUIRE(waitpid(child, &result.status, 0) == child);
    return result;
}

static uint64_t hash_file(const char *name)
{
    static char bytes[MAX_FILE];
    FILE *file = fopen(name, "re");
    REQUIRE(file != NULL);
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    (void)fclose(file);
    REQUIRE(size < sizeof bytes);
    return bm_hash(bytes, size, 0);
}

static bool is_older(const char *name)
{
    return hash_file(name) == bm_hash(OLDER, strlen(OLDER), 0);
}

static void put(const char *name, const char *text)
{
    (void)scratch_file(name, text, strlen(text));
}

static void make_inputs(void)
{
    REQUIRE(symlink(source_path("tests/data/varimerge/k9/ab.dbg"), scratch_path("v.dbg")) == 0);
    REQUIRE(symlink(source_path("tests/data/varimerge/k9/ab.colors.sd_vector"),
                    scratch_path("v.sd_vector")) == 0);
    REQUIRE(chdir(scratch_path(".")) == 0);
    put("a.fa", ">x\nGATTACAGATTACATTGACCGGATATCGCTAGCTTAGGCATCGAGGCTAAACCGTGTGCACTCTCAGAAGGGT\n");
    put("b.fa", ">x\nTTGACCAGTA\n>y\nCCAGTACATTG\n");
    put("list", "a.h5\nb.h5\nagain\ta.h5\n");
    put("a.dot", "digraph { 1 -> 2 [label=a]; 2 -> 3 [label=b] }");
    put("b.dot", "digraph { 1 -> 2 [label=b]; 2 -> 3 [label=c] }");
    REQUIRE(run("build -t1 -k5 -o a.h5 a.fa", NULL).status == 0);
    REQUIRE(run("build -t1 -k5 --colors record -o b.h5 b.fa", NULL).status == 0);
    REQUIRE(H5open() >= 0); /* once, not in each fork */
}

/* What a run has left in the folder, besides its outputs. */
typedef struct {
    uint64_t inputs; /* a hash of them all */
    unsigned unfinished;
} remains;

/* Checkpoints stay after a failure, to resume from. Here they go, so that each run starts anew. */
static remains clear_folder(uint64_t right_output)
{
    remains found = {0};
    struct dirent **entries = NULL;
    const int count = scandir(".", &entries, NULL, alphasort);
    REQUIRE(count >= 0);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        const bool unfinished = strstr(name, ".partial");
        bm_graph *graph = NULL;
        if (unfinished && strncmp(name, "out.h5", 6) == 0 && hash_file(name) != right_output)
            MUST_FAIL(bm_graph_load(name, &(bm_context){1}, &graph, &test_error), BM_ERROR_DATA,
                      name);
        found.unfinished += unfinished;
        if (unfinished || strncmp(name, "bossmerge-", 10) == 0)
            REQUIRE(unlink(name) == 0);
        else if (name[0] != '.' && strncmp(name, "out.", 4) != 0)
            found.inputs = bm_hash(name, strlen(name), found.inputs + hash_file(name));
        free(entries[i]);
    }
    free(entries);
    for (size_t i = 0; i < COUNT_OF(outputs); i++)
        put(outputs[i], OLDER);
    return found;
}

static bool is_one_error(const char *log, const char *cause)
{
    static const char start[] = "bossmerge: error: ";
    return strncmp(log, start, strlen(start)) == 0 && strstr(log, cause) &&
           strchr(log, '\n') == log + strlen(log) - 1;
}

/* Warnings come before any error. */
static const char *after_warnings(const char *log)
{
    while (strncmp(log, "bossmerge: warning: ", 20) == 0 && strchr(log, '\n'))
        log = strchr(log, '\n') + 1;
    return log;
}

static void fail_each_call(const char *command, fault *planned, const char *cause)
{
    const char *output = strstr(command, "out.dot") ? "out.dot" : "out.h5";
    const uint64_t inputs = clear_folder(0).inputs;
    test_describe("%s", command);
    REQUIRE(run(command, NULL).status == 0);
    const uint64_t right = hash_file(output);
    (void)clear_folder(right);
    uint64_t failures = 0;
    planned->chosen = 0;
    do {
        planned->chosen++;
        planned->calls = 0;
        const outcome result = run(command, planned);
        test_describe("%s, call %u: %s", command, (unsigned)planned->chosen, result.log);
        const char *log = after_warnings(result.log);
        const bool replaced = !is_older(output);
        REQUIRE(!replaced || hash_file(output) == right);
        if (result.status == 0) { /* past the last call, or one that has a way round */
            REQUIRE(replaced && !*log && is_older("out.json") == !strstr(command, "--report"));
        } else if (planned->signal) {
            REQUIRE(WIFSIGNALED(result.status) && WTERMSIG(result.status) == planned->signal);
        } else { /* a report is written after the graph, which its failure does not take back */
            REQUIRE(WIFEXITED(result.status) && WEXITSTATUS(result.status) == 1);
            REQUIRE(is_older("out.json") && (!replaced || strstr(command, "--report")));
        }
        REQUIRE(result.status == 0 || !cause || is_one_error(log, cause));
        failures += result.status != 0;
        const remains left = clear_folder(right);
        REQUIRE(left.inputs == inputs && (!left.unfinished || planned->signal == SIGKILL));
    } while (planned->calls >= planned->chosen);
    REQUIRE(failures > 0);
    printf("\n    %3u of %3u runs failed: %s", (unsigned)failures, (unsigned)planned->chosen,
           command);
}

/* `cause` is what the one line of the failure must say. */
static void try_commands(unsigned kinds, int error_number, int signal, const char *cause)
{
    /* Shared, so that the count of calls comes back from the fork. */
    fault *planned =
        mmap(NULL, sizeof *planned, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    REQUIRE(planned != MAP_FAILED);
    *planned = (fault){.kinds = kinds, .cause = error_number, .signal = signal};
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fail_each_call(commands[i], planned, cause);
    (void)munmap(planned, sizeof *planned);
}

static void each_allocation_fails(void)
{
    try_commands(ALLOCATIONS, ENOMEM, 0, "memory");
}

static void each_read_fails(void)
{
    try_commands(READS, EIO, 0, strerror(EIO));
}

static void each_write_fails(void)
{
    try_commands(WRITES, ENOSPC, 0, strerror(ENOSPC));
}

static void sigterm_comes_at_each_write(void)
{
    try_commands(WRITES, 0, SIGTERM, "stopped by SIGTERM");
}

static void sigkill_comes_at_each_write(void)
{
    try_commands(WRITES, 0, SIGKILL, NULL);
}

int __wrap_main(void)
{
    static const test_case cases[] = {TEST(make_inputs),
                                      TEST(each_allocation_fails),
                                      TEST(each_read_fails),
                                      TEST(each_write_fails),
                                      TEST(sigterm_comes_at_each_write),
                                      TEST(sigkill_comes_at_each_write)};
    return run_suite(__FILE__, cases, COUNT_OF(cases));
}
