/* Lists of files, and the text reader under them. */
#include "base/memory.h"
#include "bossmerge.h"
#include "io/text.h"
#include "support/suite.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTES(text) text, sizeof(text) - 1

static char entries[1024]; /* what was read, as "name=path;" */

/* The list is in a folder below the current one. */
static bm_status read_list(const char *data, size_t size)
{
    static const char *const files[] = {"a.fa",       "b c.fa",        "\303\251\360\237\247\254",
                                        "lists/a.fa", "lists/near.fa", "say \"x\""};
    REQUIRE(chdir(scratch_path(".")) == 0);
    (void)mkdir("lists", 0777);
    for (size_t i = 0; i < COUNT_OF(files); i++)
        (void)scratch_file(files[i], "", 0);
    (void)scratch_file("lists/list", data, size);
    bm_input *inputs = NULL;
    size_t count = 0;
    const bm_status status = bm_list_read("lists/list", &inputs, &count, &test_error);
    entries[0] = '\0';
    for (size_t i = 0; i < count; i++)
        (void)snprintf(entries + strlen(entries), sizeof entries - strlen(entries), "%s=%s;",
                       inputs[i].name ? inputs[i].name : "-", inputs[i].path);
    bm_list_free(inputs);
    return status;
}

static void accepts_what_people_write(void)
{
    static const struct {
        const char *what, *data;
        size_t size;
        const char *entries;
    } lists[] = {
        {"clean", BYTES("a.fa\nmy name\tb c.fa\n"), "-=a.fa;my name=b c.fa;"},
        {"CRLF", BYTES("a.fa\r\nx\tb c.fa\r\n"), "-=a.fa;x=b c.fa;"},
        {"CR, no last line end", BYTES("a.fa\rx\tb c.fa"), "-=a.fa;x=b c.fa;"},
        {"marks", BYTES("\357\273\277x\ta.fa\n\357\273\277a.fa\n"), "x=a.fa;-=a.fa;"},
        {"blank and # lines", BYTES("\n# NAME\tPATH\n \t\n  #x\na.fa\n\n"), "-=a.fa;"},
        {"blanks", BYTES(" a.fa \t\t\n\ta.fa\nx \t\t a.fa\n"), "-=a.fa;-=a.fa;x=a.fa;"},
        {"quotes", BYTES("\"x, y\"\t\"say \"\"x\"\"\"\n"), "x, y=say \"x\";"},
        {"non-ASCII", BYTES("\303\251\360\237\247\254\n"), "-=\303\251\360\237\247\254;"},
        {"UTF-16LE", BYTES("\377\376\351\0\x3e\xd8\xec\xdd\r\0\n\0"),
         "-=\303\251\360\237\247\254;"},
        {"UTF-16BE", BYTES("\376\377\0\351\xd8\x3e\xdd\xec"), "-=\303\251\360\237\247\254;"},
        {"UTF-16LE without a mark", BYTES("a\0.\0f\0a\0"), "-=a.fa;"},
        {"UTF-16BE without a mark", BYTES("\0a\0.\0f\0a"), "-=a.fa;"},
        {"the current folder, then the list's", BYTES("a.fa\nnear.fa\n"),
         "-=a.fa;-=lists/near.fa;"},
    };
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        test_describe("%s", lists[i].what);
        MUST(read_list(lists[i].data, lists[i].size));
        REQUIRE(strcmp(entries, lists[i].entries) == 0);
    }
}

static void refuses_with_the_place_and_the_cause(void)
{
    static const struct {
        const char *data;
        size_t size;
        bm_status status;
        const char *message;
    } lists[] = {
        {BYTES("a.fa\r\nnear.fa\tx\r\n"), BM_ERROR_DATA,
         "list: line 2: the name and the path are swapped"},
        {BYTES("\n\nz.fa\n"), BM_ERROR_IO, "line 3: no such file: 'z.fa'"},
        {BYTES("x\t\"\"\n"), BM_ERROR_IO, "line 1: no such file: ''"},
        {BYTES("x a.fa\n"), BM_ERROR_IO, "by a tab"},
        {BYTES(">chr1\nACGT\n"), BM_ERROR_IO, "looks like sequences"},
        {BYTES("x\ta.fa\ta.fa\n"), BM_ERROR_DATA, "line 1: more than two columns"},
        {BYTES(""), BM_ERROR_DATA, "names no files"},
        {BYTES("# x\n"), BM_ERROR_DATA, "names no files"},
        {BYTES("a.fa\0b"), BM_ERROR_DATA, "byte 4: a NUL"},
        {BYTES("\377\376a\0\0\0"), BM_ERROR_DATA, "byte 4: a NUL"},
        {BYTES("\377\376a\0b"), BM_ERROR_DATA, "byte 4: broken UTF-16"},
        {BYTES("\377\376\x3e\xd8x\0"), BM_ERROR_DATA, "byte 2: broken UTF-16"},
        {BYTES("\377\376\0\0a\0\0\0"), BM_ERROR_DATA, "UTF-32"},
        {BYTES("\211HDF\r\n\032\n"), BM_ERROR_DATA, "an HDF5 file"},
    };
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        test_describe("%s", lists[i].message);
        MUST_FAIL(read_list(lists[i].data, lists[i].size), lists[i].status, lists[i].message);
    }
}

static void reads_text_longer_than_its_buffer(void)
{
    enum { LINES = 50000 };
    static char file[3 * LINES];
    for (size_t i = 0; i < sizeof file; i++)
        file[i] = "x\r\n"[i % 3];
    char *text = NULL;
    size_t size = 0;
    MUST(bm_text_read(scratch_file("long", file, sizeof file), &text, &size, &test_error));
    REQUIRE(size == 2 * LINES && strlen(text) == size);
    for (size_t i = 0; i < size; i++)
        REQUIRE(text[i] == "x\n"[i % 2]);
    bm_free(text);
}

SUITE(TEST(accepts_what_people_write), TEST(refuses_with_the_place_and_the_cause),
      TEST(reads_text_longer_than_its_buffer))
