/* Text as editors and spreadsheets save it. */
#ifndef BM_IO_TEXT_H
#define BM_IO_TEXT_H

#include "base/error.h"

#define BM_UTF8_MARK "\xef\xbb\xbf"

/*
 * A whole file, pipe or "-", packed or not, as one string without a byte-order mark and with \n for
 * every line end. UTF-16 becomes UTF-8, and other bytes stay as they are. A file with a NUL is
 * refused. Free the text with bm_free; `size` may be NULL.
 */
BM_MUST_USE bm_status bm_text_read(const char *path, char **text, size_t *size, bm_error *error);

/* Whether a file that starts with these bytes is UTF-16, with or without a mark. */
bool bm_text_is_utf16(const char *start, size_t size);

/* What binary file starts with these bytes, such as "a zip archive", or NULL. */
const char *bm_binary_kind(const char *start, size_t size);

/* Turns CR and CRLF into \n and returns the new size. `after_cr` links a text's pieces. */
size_t bm_unify_line_ends(char *text, size_t size, bool *after_cr);

static inline bool bm_is_blank(int c)
{
    return c == ' ' || c == '\t' || c == '\v' || c == '\f';
}

#endif
