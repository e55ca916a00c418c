/* The tokens of the DOT language, https://graphviz.org/doc/info/lang.html. */
#ifndef BM_IO_DOT_TOKENS_H
#define BM_IO_DOT_TOKENS_H

#include "base/error.h"

#include <inttypes.h>

/* A token's kind is one of these, or its own character: { } [ ] = ; , : */
enum {
    BM_DOT_END = 256,
    BM_DOT_ID, /* a name, a number, or a quoted or HTML string */
    BM_DOT_ARROW,
    BM_DOT_STRICT,
    BM_DOT_DIGRAPH,
    BM_DOT_SUBGRAPH,
    BM_DOT_GRAPH,
    BM_DOT_NODE,
    BM_DOT_EDGE
};

typedef struct {
    const char *name; /* of the file */
    const char *rest; /* the text after the token */
    uint64_t rest_line;

    int kind;
    uint64_t line;
    char *text; /* the token without quotes and escapes; free it with bm_free */
    uint64_t length, capacity;
} bm_dot_tokens;

/* Moves to the next token. Blanks and comments after it are passed too, so `rest` is a peek. */
BM_MUST_USE bm_status bm_dot_advance(bm_dot_tokens *tokens, bm_error *error);

/* Whether `text` reads back as itself without quotes. */
bool bm_dot_is_plain(const char *text);

/* Fails with "FILE: line N: ...". */
void bm_dot_complain(const bm_dot_tokens *tokens, uint64_t line, bm_error *error,
                     const char *format, ...) BM_PRINTF(4, 5);

#define bm_fail_dot(tokens, line, error, ...)                                                      \
    (bm_dot_complain(tokens, line, error, __VA_ARGS__), (bm_status)BM_ERROR_DATA)

#endif
