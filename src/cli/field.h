/* Names in tab-separated output. */
#ifndef BM_CLI_FIELD_H
#define BM_CLI_FIELD_H

#include <stdio.h>

/* Writes a name as one field of one line: tabs, line ends and other controls become \xNN. */
static inline void cli_put_field(FILE *out, const char *name)
{
    while (*name) {
        size_t plain = 0;
        while ((unsigned char)name[plain] >= ' ' && name[plain] != 0x7f)
            plain++;
        (void)fwrite(name, 1, plain, out);
        name += plain;
        if (*name)
            (void)fprintf(out, "\\x%02x", (unsigned)*name++);
    }
}

#endif
