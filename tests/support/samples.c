#include "support/samples.h"

#include "base/memory.h"
#include "support/suite.h"

static char *new_run(size_t length)
{
    char *letters = BM_NEW(char, length + 1);
    REQUIRE(letters != NULL);
    return letters;
}

/* Over the whole alphabet or a part of it, and sometimes with a short period. */
static char *random_run(const bm_shape *shape, size_t length)
{
    const uint64_t used = random_below(4) ? shape->sigma : 1 + random_below(shape->sigma);
    const uint64_t lowest = random_below(shape->sigma - used + 1);
    const size_t period = random_below(5) ? length : 1 + random_below(2 * (uint64_t)shape->k);
    char *letters = new_run(length);
    for (size_t i = 0; i < length; i++)
        letters[i] =
            *(i < period ? &shape->letters[lowest + random_below(used)] : &letters[i - period]);
    return letters;
}

/* All or a stretch of another run, with a few changes or none. */
static char *related_run(const bm_shape *shape, const char *model)
{
    size_t length = strlen(model);
    const size_t skipped = random_below(2) ? 0 : random_below(length + 1);
    length = random_below(2) ? length - skipped : random_below(length - skipped + 1);
    char *letters = new_run(length);
    memcpy(letters, model + skipped, length);
    for (uint64_t changes = random_below(4); length && changes > 0; changes--)
        letters[random_below(length)] = shape->letters[random_below(shape->sigma)];
    return letters;
}

void sample_make(sample *made, const bm_shape *shape, uint32_t inputs, size_t length)
{
    made->shape = *shape;
    made->count = 0;
    made->inputs = inputs;
    for (uint32_t input = 0; input < inputs; input++) {
        for (uint64_t runs = random_below(5); runs > 0 && made->count < SAMPLE_MAX_RUNS; runs--) {
            const uint64_t kind = random_below(8);
            const char *letters = NULL;
            if (kind < 4 && made->count)
                letters = related_run(shape, made->runs[random_below(made->count)].letters);
            else if (kind == 4) /* around k, where runs stop having k-mers */
                letters = random_run(shape, shape->k - 2 + random_below(4));
            else
                letters = random_run(shape, shape->k + random_below(length));
            made->runs[made->count++] = (reference_run){letters, input};
        }
    }
}

void sample_release(sample *made)
{
    for (size_t i = 0; i < made->count; i++)
        bm_free((void *)made->runs[i].letters);
    made->count = 0;
}

bm_graph *sample_graph(const sample *made, uint32_t from, uint32_t to, bool colored, bool lcs)
{
    static reference_run chosen[SAMPLE_MAX_RUNS];
    size_t count = 0;
    for (const reference_run *run = made->runs; run < made->runs + made->count; run++)
        if (run->color >= from && run->color < to)
            chosen[count++] = (reference_run){run->letters, run->color - from};
    return reference_graph(&made->shape, chosen, count, colored ? to - from : 0, lcs);
}
