#include "io/dot_tokens.h"

#include "base/memory.h"
#include "io/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

void bm_dot_complain(const bm_dot_tokens *tokens, uint64_t line, bm_error *error,
                     const char *format, ...)
{
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    bm_error_set(error, BM_ERROR_DATA, 0, "%s: line %" PRIu64 ": %s", tokens->name, line, cause);
}

/* Not isdigit and isalpha, which follow a host program's locale. */
static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_ascii_letter(char c)
{
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_';
}

static bool is_letter(char c)
{
    return is_ascii_letter(c) || (unsigned char)c >= 0x80;
}

static int kind_of_word(const char *word)
{
    static const char *const keywords[] = {"strict", "digraph", "subgraph",
                                           "graph",  "node",    "edge"};
    for (int i = 0; i <= BM_DOT_EDGE - BM_DOT_STRICT; i++)
        if ((*word | 0x20) == *keywords[i] && strcasecmp(word, keywords[i]) == 0)
            return BM_DOT_STRICT + i;
    return BM_DOT_ID;
}

bool bm_dot_is_plain(const char *text)
{
    const bool word = is_ascii_letter(*text);
    for (const char *c = text; *c; c++)
        if (!is_digit(*c) && !(word && is_ascii_letter(*c)))
            return false;
    return *text && kind_of_word(text) == BM_DOT_ID;
}

static void pass(bm_dot_tokens *tokens, size_t count)
{
    for (; count; count--)
        tokens->rest_line += *tokens->rest++ == '\n';
}

/* Passes `count` bytes and adds them to the token's text. */
static bm_status take(bm_dot_tokens *tokens, size_t count, bm_error *error)
{
    BM_TRY(BM_RESERVE(tokens->text, tokens->capacity, tokens->length + count + 1, error));
    memcpy(tokens->text + tokens->length, tokens->rest, count);
    tokens->length += count;
    tokens->text[tokens->length] = '\0';
    pass(tokens, count);
    return BM_OK;
}

/*
 * The length of the comment that starts at `text` with a slash and a star, or 0 if it has no end.
 */
static size_t comment_length(const char *text)
{
    for (const char *c = text + 2; *c; c++)
        if (c[0] == '*' && c[1] == '/')
            return (size_t)(c - text) + 2;
    return 0;
}

static bm_status pass_blanks(bm_dot_tokens *tokens, bm_error *error)
{
    for (;;) {
        const char *c = tokens->rest;
        size_t length = 1;
        if (*c == '#' || (*c == '/' && c[1] == '/'))
            length = strcspn(c, "\n");
        else if (*c == '/' && c[1] == '*')
            length = comment_length(c);
        else if (*c != '\n' && !bm_is_blank(*c))
            return BM_OK;
        if (!length)
            return bm_fail_dot(tokens, tokens->rest_line, error, "this comment is never closed");
        pass(tokens, length);
    }
}

/* \" and \\ are a quote and a backslash, and a backslash before a line break joins the lines. */
static bm_status read_quoted(bm_dot_tokens *tokens, bm_error *error)
{
    const uint64_t line = tokens->rest_line;
    pass(tokens, 1);
    for (;;) {
        BM_TRY(take(tokens, strcspn(tokens->rest, "\"\\"), error));
        const char *c = tokens->rest;
        if (!*c)
            return bm_fail_dot(tokens, line, error, "this quote is never closed");
        if (*c == '"') {
            pass(tokens, 1);
            return pass_blanks(tokens, error);
        }
        if (c[1] == '\n') {
            pass(tokens, 2);
        } else {
            pass(tokens, c[1] == '"' || c[1] == '\\');
            BM_TRY(take(tokens, 1, error));
        }
    }
}

static bm_status read_joined_strings(bm_dot_tokens *tokens, bm_error *error)
{
    BM_TRY(read_quoted(tokens, error));
    while (*tokens->rest == '+') {
        pass(tokens, 1);
        BM_TRY(pass_blanks(tokens, error));
        if (*tokens->rest != '"')
            return bm_fail_dot(tokens, tokens->rest_line, error, "+ must join two quoted strings");
        BM_TRY(read_quoted(tokens, error));
    }
    return BM_OK;
}

static bm_status read_html(bm_dot_tokens *tokens, bm_error *error)
{
    size_t length = 1;
    for (size_t depth = 1; depth; length++) {
        const char c = tokens->rest[length];
        if (!c)
            return bm_fail_dot(tokens, tokens->line, error, "this < is never closed");
        depth = depth + (c == '<') - (c == '>');
    }
    pass(tokens, 1);
    BM_TRY(take(tokens, length - 2, error));
    pass(tokens, 1);
    return BM_OK;
}

/* Graphviz takes these for letters, so that pasted text would silently name other states. */
static bool has_typography(const char *word)
{
    while (*word && (unsigned char)*word < 0x80)
        word++;
    return *word && (strstr(word, "\xc2\xa0") || strstr(word, "\xe2\x80\x9c") ||
                     strstr(word, "\xe2\x80\x9d"));
}

static bm_status read_word(bm_dot_tokens *tokens, bm_error *error)
{
    size_t length = 0;
    while (is_letter(tokens->rest[length]) || is_digit(tokens->rest[length]))
        length++;
    BM_TRY(take(tokens, length, error));
    if (has_typography(tokens->text))
        return bm_fail_dot(tokens, tokens->line, error,
                           "'%.60s' has a curly quote or a no-break space; type a plain one",
                           tokens->text);
    tokens->kind = kind_of_word(tokens->text);
    return BM_OK;
}

/* The length of the numeral at `text`, or 0. */
static size_t numeral_length(const char *text)
{
    size_t length = *text == '-', digits = 0;
    for (bool point = false; is_digit(text[length]) || (text[length] == '.' && !point); length++) {
        point |= text[length] == '.';
        digits += text[length] != '.';
    }
    return digits ? length : 0;
}

static bm_status read_numeral(bm_dot_tokens *tokens, bm_error *error)
{
    BM_TRY(take(tokens, numeral_length(tokens->rest), error));
    if (is_letter(*tokens->rest) || *tokens->rest == '.')
        return bm_fail_dot(tokens, tokens->line, error,
                           "the name that starts with the number %.60s needs quotes", tokens->text);
    return BM_OK;
}

static bm_status read_token(bm_dot_tokens *tokens, bm_error *error)
{
    const char *c = tokens->rest;
    tokens->kind = BM_DOT_ID;
    if (numeral_length(c))
        return read_numeral(tokens, error);
    if (is_letter(*c))
        return read_word(tokens, error);
    if (*c == '"')
        return read_joined_strings(tokens, error);
    if (*c == '<')
        return read_html(tokens, error);
    if (*c == '-' && c[1] == '>') {
        tokens->kind = BM_DOT_ARROW;
        return take(tokens, 2, error);
    }
    if (*c == '-' && c[1] == '-')
        return bm_fail_dot(tokens, tokens->line, error, "-- is an undirected edge; write ->");
    if (*c && !strchr("{}[]=;,:", *c))
        return bm_fail_dot(tokens, tokens->line, error, "unexpected character '%c' outside quotes",
                           *c);
    tokens->kind = *c ? *c : BM_DOT_END;
    return take(tokens, *c != '\0', error);
}

bm_status bm_dot_advance(bm_dot_tokens *tokens, bm_error *error)
{
    BM_TRY(pass_blanks(tokens, error));
    if (*tokens->rest || !tokens->line) /* the end of the file counts as on the last token's line */
        tokens->line = tokens->rest_line;
    tokens->length = 0;
    BM_TRY(read_token(tokens, error));
    return pass_blanks(tokens, error);
}
