/* Any bytes give well-formed entries, or are refused in a line that names the list. */
#include "bossmerge.h"
#include "support/suite.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *listed; /* a name short enough for the fuzzer to hit */
    if (!listed)
        listed = scratch_file("a", "", 0);
    const char *path = scratch_file("list", data, size);
    bm_input *inputs = NULL;
    size_t count = 0;
    if (bm_list_read(path, &inputs, &count, &test_error) == BM_OK
            ? count == 0
            : inputs || strncmp(test_error.message, path, strlen(path)) != 0)
        abort();
    for (size_t i = 0; inputs && i < count; i++)
        if (!*inputs[i].path || strpbrk(inputs[i].path, "\t\r\n") ||
            (inputs[i].name && (!*inputs[i].name || strpbrk(inputs[i].name, "\t\r\n"))))
            abort();
    bm_list_free(inputs);
    return 0;
}
