#include "wheeler/plain.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

static void start(plain *p, unsigned states)
{
    INSIST(states <= PLAIN_MAX);
    p->states = states;
    p->count = 0;
    memset(p->accepting, 0, states);
}

static void add_edge(plain *p, unsigned source, unsigned target, char label)
{
    INSIST(p->count < PLAIN_MAX);
    p->edges[p->count++] = (plain_edge){source, target, label};
}

/* ---- Making them ---- */

void plain_parse(plain *p, const char *edges, const char *accepting)
{
    start(p, 9);
    p->states = 1;
    for (const char *e = edges; *e; e += e[3] ? 4 : 3) {
        const unsigned target = (unsigned)(e[2] - '1');
        add_edge(p, (unsigned)(e[0] - '1'), target, e[1]);
        p->states = target < p->states ? p->states : target + 1;
    }
    for (; *accepting; accepting++)
        p->accepting[*accepting - '1'] = true;
}

bool plain_is_connected(const plain *p)
{
    uint32_t reached = 1;
    for (unsigned round = 0; round < p->states; round++)
        for (unsigned i = 0; i < p->count; i++)
            reached |= (reached >> p->edges[i].source & 1) << p->edges[i].target;
    return reached + 1 == UINT32_C(1) << p->states;
}

/* With one label, sources never fall as targets rise, and any such edges will do. */
static void draw_edges(plain *p, unsigned letters)
{
    const uint64_t crowding = 2 + random_below(6);
    unsigned letter = (unsigned)random_below(letters), source = 0;
    for (unsigned target = 1; target < p->states; target++) {
        if (letter + 1 < letters && random_below(p->states) < letters) {
            letter += 1 + (unsigned)random_below(random_below(letters - letter));
            source = 0;
        }
        source += (unsigned)random_below(1 + random_below(p->states - source));
        add_edge(p, source, target, (char)('a' + letter));
        while (source + 1 < p->states && !random_below(crowding)) {
            source += 1 + (unsigned)random_below(random_below(p->states - source));
            add_edge(p, source, target, (char)('a' + letter));
        }
    }
}

void plain_random(plain *p, unsigned states, unsigned letters)
{
    do {
        start(p, states);
        draw_edges(p, letters);
    } while (!plain_is_connected(p));
    for (unsigned state = 0; state < states; state++)
        p->accepting[state] = random_below(3) == 0;
    p->accepting[random_below(states)] = true;
}

static int by_reversed_prefix(const void *a, const void *b, void *word)
{
    const char *text = word;
    unsigned x = *(const unsigned *)a, y = *(const unsigned *)b;
    for (; x && y; x--, y--)
        if (text[x - 1] != text[y - 1])
            return text[x - 1] - text[y - 1];
    return (x > y) - (x < y);
}

void plain_path(plain *p, const char *word)
{
    static unsigned order[PLAIN_MAX], rank[PLAIN_MAX];
    const unsigned length = (unsigned)strlen(word);
    start(p, length + 1);
    for (unsigned i = 0; i <= length; i++)
        order[i] = i;
    qsort_r(order, length + 1, sizeof *order, by_reversed_prefix, (void *)word);
    for (unsigned i = 0; i <= length; i++)
        rank[order[i]] = i;
    for (unsigned i = 0; i < length; i++)
        add_edge(p, rank[i], rank[i + 1], word[i]);
    p->accepting[rank[length]] = true;
}

bm_automaton *plain_to_automaton(const plain *p)
{
    static bm_transition transitions[PLAIN_MAX];
    static char labels[PLAIN_MAX][2];
    for (unsigned i = 0; i < p->count; i++) {
        labels[i][0] = p->edges[i].label;
        transitions[i] = (bm_transition){p->edges[i].source, p->edges[i].target, labels[i]};
    }
    bm_automaton *made = NULL;
    MUST(bm_automaton_create(p->states, transitions, p->count, p->accepting, &made, &test_error));
    return made;
}

void plain_from_automaton(plain *p, const bm_automaton *automaton)
{
    bm_automaton_info info;
    bm_automaton_describe(automaton, &info);
    start(p, (unsigned)info.states);
    for (unsigned state = 0; state < p->states; state++) {
        p->accepting[state] = bm_automaton_is_accepting(automaton, state);
        for (uint64_t i = 0, label = 0; i < bm_automaton_out_degree(automaton, state); i++) {
            const uint64_t target = bm_automaton_forward(automaton, state, i, &label);
            add_edge(p, state, (unsigned)target, *bm_automaton_label(automaton, label));
        }
    }
}

/* ---- The definitions ---- */

bool plain_is_wheeler(const plain *p)
{
    for (const plain_edge *e = p->edges; e < p->edges + p->count; e++)
        for (const plain_edge *f = p->edges; f < p->edges + p->count; f++)
            if (!e->target || (e->label < f->label && e->target >= f->target) ||
                (e->label == f->label && e->source < f->source && e->target > f->target))
                return false;
    return true;
}

/* Adds a side's edges and accepting states, with state i renamed to place[i]. */
static void add_side(plain *p, const plain *side, const unsigned *place)
{
    for (const plain_edge *e = side->edges; e < side->edges + side->count; e++)
        add_edge(p, place[e->source], place[e->target], e->label);
    for (unsigned state = 0; state < side->states; state++)
        p->accepting[place[state]] |= side->accepting[state];
}

static bool has_edge(const plain *p, const plain_edge *wanted)
{
    for (const plain_edge *e = p->edges; e < p->edges + p->count; e++)
        if (e->source == wanted->source && e->target == wanted->target && e->label == wanted->label)
            return true;
    return false;
}

static bool is_equal(const plain *p, const plain *q)
{
    bool equal = p->states == q->states && p->count == q->count;
    for (unsigned i = 0; i < p->count && equal; i++)
        equal = has_edge(q, &p->edges[i]);
    return equal && memcmp(p->accepting, q->accepting, p->states) == 0;
}

/* Tries the union automaton in every interleaving: is one `wanted` or, if that is NULL, Wheeler? */
static bool find_interleaving(const plain *a, const plain *b, const plain *wanted)
{
    static plain both;
    const unsigned places = a->states + b->states - 2;
    for (uint32_t sides = 0; sides < UINT32_C(1) << places; sides++) {
        if ((unsigned)__builtin_popcount(sides) != b->states - 1)
            continue;
        unsigned place[2][32] = {{0}}, placed[2] = {1, 1};
        for (unsigned at = 0; at < places; at++)
            place[sides >> at & 1][placed[sides >> at & 1]++] = at + 1;
        start(&both, places + 1);
        add_side(&both, a, place[0]);
        add_side(&both, b, place[1]);
        if (wanted ? is_equal(&both, wanted) : plain_is_wheeler(&both))
            return true;
    }
    return false;
}

bool plain_has_compatible_order(const plain *a, const plain *b)
{
    return find_interleaving(a, b, NULL);
}

bool plain_is_ordered_union(const plain *merged, const plain *a, const plain *b)
{
    return find_interleaving(a, b, merged);
}

uint32_t plain_step(const plain *p, uint32_t from, char letter)
{
    uint32_t to = 0;
    for (const plain_edge *e = p->edges; e < p->edges + p->count; e++)
        if (e->label == letter && from >> e->source & 1)
            to |= UINT32_C(1) << e->target;
    return to;
}

bool plain_any_accepts(const plain *p, uint32_t states)
{
    for (unsigned state = 0; state < p->states; state++)
        if (states >> state & 1 && p->accepting[state])
            return true;
    return false;
}

/* The subset construction on all three at once. */
bool plain_accepts_union(const plain *merged, const plain *a, const plain *b)
{
    static uint32_t seen[PLAIN_MAX][3] = {{1, 1, 1}};
    for (unsigned next = 0, count = 1; next < count; next++) {
        const uint32_t *now = seen[next];
        if (plain_any_accepts(merged, now[0]) !=
            (plain_any_accepts(a, now[1]) || plain_any_accepts(b, now[2])))
            return false;
        for (int letter = 'a'; letter <= 'h'; letter++) {
            INSIST(count < PLAIN_MAX);
            seen[count][0] = plain_step(merged, now[0], (char)letter);
            seen[count][1] = plain_step(a, now[1], (char)letter);
            seen[count][2] = plain_step(b, now[2], (char)letter);
            unsigned same = 0;
            while (memcmp(seen[same], seen[count], sizeof *seen) != 0)
                same++;
            count += same == count;
        }
    }
    return true;
}

/* ---- The paper's refinement ---- */

typedef struct {
    unsigned block, min, max; /* the last two are the minmax pair */
    unsigned state;           /* those of b follow those of a */
} member;

static int by_block_and_pair(const void *a, const void *b)
{
    const member *x = a, *y = b;
    if (x->block != y->block)
        return x->block < y->block ? -1 : 1;
    if (x->min != y->min)
        return x->min < y->min ? -1 : 1;
    return (x->max > y->max) - (x->max < y->max);
}

static void find_pairs(const plain *side, const unsigned *block, member *members)
{
    for (const plain_edge *e = side->edges; e < side->edges + side->count; e++) {
        member *target = &members[e->target];
        target->min = block[e->source] < target->min ? block[e->source] : target->min;
        target->max = block[e->source] > target->max ? block[e->source] : target->max;
    }
}

/* One refinement step. Returns the number of blocks, or 0 for pairs that are not compatible. */
static unsigned refine_once(const plain *a, const plain *b, unsigned *block)
{
    static member members[PLAIN_MAX];
    const unsigned count = a->states + b->states;
    for (unsigned state = 0; state < count; state++)
        members[state] = (member){block[state], UINT_MAX, 0, state};
    find_pairs(a, block, members);
    find_pairs(b, block + a->states, members + a->states);
    qsort(members, count, sizeof *members, by_block_and_pair);
    unsigned number = 0;
    for (const member *m = members + 1; m < members + count; m++) {
        if (m[-1].block == m->block && m[-1].max > m->min)
            return 0;
        number += by_block_and_pair(m - 1, m) != 0;
        block[m->state] = number;
    }
    return number + 1;
}

bool plain_refine(const plain *a, const plain *b, plain *merged)
{
    static unsigned block[PLAIN_MAX];
    INSIST(a->states + b->states <= PLAIN_MAX);
    block[0] = block[a->states] = 0;
    for (unsigned i = 0; i < a->count; i++)
        block[a->edges[i].target] = (unsigned char)a->edges[i].label;
    for (unsigned i = 0; i < b->count; i++)
        block[a->states + b->edges[i].target] = (unsigned char)b->edges[i].label;
    unsigned before = 0, blocks = refine_once(a, b, block);
    while (blocks > before) {
        before = blocks;
        blocks = refine_once(a, b, block);
    }
    if (!blocks)
        return false;
    start(merged, blocks);
    add_side(merged, a, block);
    add_side(merged, b, block + a->states);
    return true;
}
