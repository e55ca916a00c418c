/* merge(build(A), build(B)) equals build(A, B), against the naive reference. */
#include "kernels/kernel.h"
#include "merge/pair.h"
#include "support/samples.h"
#include "support/suite.h"

static const unsigned orders[] = {2, 3, 4, 5, 7, 12, 31, 32, 33, 64, 65, 255};
static const unsigned thread_counts[] = {1, 2, 3, 7};

static sample inputs;

/* With every kernel and thread count. */
static void require_merges_to(const bm_graph *a, const bm_graph *b, const bm_graph *wanted)
{
    for (unsigned i = 0; bm_kernel_at(i); i++) {
        const bm_merge_options options = {.kernel = bm_kernel_at(i)->name, .lcs = wanted->has_lcs};
        for (size_t t = 0; t < COUNT_OF(thread_counts); t++) {
            /* Threads outnumber cores, which makes each pass slow; long k-mers take turns. */
            if (t > 0 && random_below(a->shape.k / 4 + 1))
                continue;
            bm_graph *merged = NULL;
            MUST(bm_merge(a, b, &options, &(bm_context){.threads = thread_counts[t]}, &merged,
                          &test_error));
            require_same_graph(merged, wanted);
            bm_graph_free(merged);
        }
    }
}

static void require_law(uint32_t split, bool colored, bool lcs)
{
    bm_graph *a = sample_graph(&inputs, 0, split, colored, false);
    bm_graph *b = sample_graph(&inputs, split, inputs.inputs, colored, false);
    bm_graph *both = sample_graph(&inputs, 0, inputs.inputs, colored, lcs);
    require_merges_to(a, b, both);
    MUST(bm_graph_check(both, &(bm_context){.threads = 1}, &test_error));
    bm_graph_free(a);
    bm_graph_free(b);
    bm_graph_free(both);
}

static void random_cases(const char *letters, unsigned rounds, uint64_t seed)
{
    for (uint64_t round = 0; round < rounds * COUNT_OF(orders); round++) {
        random_seed(seed + round);
        const bool dna = strcmp(letters, BM_DNA_LETTERS) == 0;
        const bm_shape shape =
            reference_shape(orders[round % COUNT_OF(orders)], letters, dna && random_below(2),
                            random_below(3) ? BM_PADDING_MINIMAL : BM_PADDING_ALL);
        test_describe("letters %s, k %u, round %u", letters, shape.k, (unsigned)round);
        const uint32_t count = 2 + (uint32_t)random_below(3);
        sample_make(&inputs, &shape, count, random_below(3) ? 150 : 900);
        require_law(1 + (uint32_t)random_below(count - 1), random_below(3), random_below(2));
        sample_release(&inputs);
    }
}

static void dna(void)
{
    random_cases(BM_DNA_LETTERS, 30, 1000);
}

static void other_alphabets(void)
{
    random_cases(BM_PROTEIN_LETTERS, 3, 2000);
    random_cases("01", 5, 3000);
    random_cases("X", 2, 4000);
    random_cases("!\"#%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`{", 1, 5000);
}

static void require_law_of(unsigned k, bm_padding padding, const char *a, const char *b)
{
    inputs = (sample){reference_shape(k, BM_DNA_LETTERS, false, padding), {{a, 0}, {b, 1}}, 2, 2};
    test_describe("k %u, '%s' and '%s'", k, a, b);
    require_law(1, true, true);
}

static void special_pairs(void)
{
    static const char *const runs[] = {
        "",             /* empty */
        "AAAAAAAAAA",   /* a homopolymer, which needs no padding */
        "TTTTTTT",      /* disjoint from it */
        "ACGACGACGACG", /* a cycle */
        "TACGACG",      /* a way into the cycle */
        "TACACTCGGA",
        "CACTCG", /* nested in the one before */
        "GA",
    };
    for (unsigned k = 2; k <= 4; k++)
        for (size_t i = 0; i < COUNT_OF(runs) * COUNT_OF(runs); i++)
            require_law_of(k, (bm_padding)((i + k) % 2), runs[i / COUNT_OF(runs)],
                           runs[i % COUNT_OF(runs)]);
}

/* A run of n letters has n + 1 nodes, so Z and the output each cross words and blocks. */
static void sizes_around_seams(void)
{
    random_seed(7);
    char a[300] = {0};
    char b[64] = {0};
    for (size_t i = 0; i < sizeof b - 1; i++)
        b[i] = "ACGT"[random_below(4)];
    for (size_t length = 1; length < sizeof a; length++) {
        a[length - 1] = "ACGT"[random_below(4)];
        if ((length + 3) % 64 < 6 || (length + 3) % 56 < 6)
            require_law_of(12, BM_PADDING_MINIMAL, a, length % 2 ? b : "");
    }
}

static void colors_across_word_sizes(void)
{
    static const uint32_t splits[][2] = {{31, 33},  {32, 64},   {63, 65}, {1, 66},
                                         {64, 128}, {127, 130}, {70, 200}};
    for (size_t i = 0; i < COUNT_OF(splits); i++) {
        random_seed(i);
        test_describe("%u of %u colours", splits[i][0], splits[i][1]);
        const bm_shape shape =
            reference_shape(i % 2 ? 4 : 9, BM_DNA_LETTERS, true, BM_PADDING_MINIMAL);
        sample_make(&inputs, &shape, splits[i][1], 30);
        require_law(splits[i][0], true, false);
        sample_release(&inputs);
    }
}

/*
 * One input with all padding and one without give minimal padding, even after runs shorter than k.
 */
static void mixed_padding(void)
{
    for (uint64_t round = 0; round < 300; round++) {
        random_seed(round);
        const bm_shape shape =
            reference_shape(orders[round % 7], BM_DNA_LETTERS, round % 2, BM_PADDING_ALL);
        test_describe("round %u", (unsigned)round);
        sample_make(&inputs, &shape, 2, 60);
        const uint32_t padded_side = (uint32_t)random_below(2);
        bm_graph *sides[2] = {NULL, NULL};
        sides[padded_side] = sample_graph(&inputs, padded_side, padded_side + 1, true, false);
        inputs.shape.padding = BM_PADDING_MINIMAL;
        sides[!padded_side] = sample_graph(&inputs, !padded_side, !padded_side + 1U, true, false);
        bm_graph *both = sample_graph(&inputs, 0, 2, true, true);
        require_merges_to(sides[0], sides[1], both);
        bm_graph_free(sides[0]);
        bm_graph_free(sides[1]);
        bm_graph_free(both);
        sample_release(&inputs);
    }
}

static void lcs_and_colors_follow_the_inputs(void)
{
    random_seed(3);
    const bm_shape shape = reference_shape(6, BM_DNA_LETTERS, true, BM_PADDING_MINIMAL);
    sample_make(&inputs, &shape, 2, 200);
    for (unsigned traits = 0; traits < 32; traits++) {
        test_describe("traits %u", traits);
        const bm_merge_options options = {.no_colors = traits & 16};
        bm_graph *a = sample_graph(&inputs, 0, 1, traits & 1, traits & 4);
        bm_graph *b = sample_graph(&inputs, 1, 2, traits & 2, traits & 8);
        bm_graph *wanted =
            sample_graph(&inputs, 0, 2, (traits & 3) && !options.no_colors, (traits & 12) == 12);
        bm_graph *merged = NULL;
        MUST(bm_merge(a, b, &options, NULL, &merged, &test_error));
        require_same_graph(merged, wanted);
        REQUIRE(a->colors.count == (traits & 1));
        bm_graph_free(a);
        bm_graph_free(b);
        bm_graph_free(wanted);
        bm_graph_free(merged);
    }
    sample_release(&inputs);
}

SUITE(TEST(special_pairs), TEST(sizes_around_seams), TEST(dna), TEST(other_alphabets),
      TEST(colors_across_word_sizes), TEST(mixed_padding), TEST(lcs_and_colors_follow_the_inputs))
