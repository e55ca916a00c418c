/* The planning phase: k rounds, each of which splits every group by one more symbol. */
#include "base/memory.h"
#include "muggli.h"

#define NO_SYMBOL UINT64_MAX

typedef struct {
    const boss_rows *rows;
    uint64_t *column[2], *spare_column[2]; /* a symbol per row, packed */
} planner;

static uint64_t column_words(const boss_rows *rows)
{
    return bm_words(rows->count * rows->symbol_width);
}

static uint64_t unary_words(const boss_rows *rows, uint64_t groups)
{
    return bm_words(rows->count + groups);
}

/* The j-th first edge labelled c hands its symbol to the rows of the j-th node that ends in c. */
static void advance_column(const boss_rows *graph, const uint64_t *column, uint64_t *restrict next)
{
    boss_rows rows = *graph; /* its ending_in serves as the cursors */
    const unsigned width = rows.symbol_width;
    memset(next, 0, column_words(graph) * sizeof *next); /* which gives the root its $ */
    for (uint64_t row = 0; row < rows.count; row++) {
        if (!bm_bit(rows.first, row))
            continue;
        const uint64_t symbol = bm_packed_get(column, row, width);
        uint64_t *target = &rows.ending_in[bm_packed_get(rows.labels, row, width)];
        do
            bm_packed_put(next, *target, width, symbol);
        while (!bm_bit(rows.last, (*target)++));
    }
}

/* One graph's place in a round. */
typedef struct {
    const uint64_t *column;
    uint64_t row, group_end;
    uint64_t old_at;
} side;

static inline uint64_t head_symbol(const side *s, unsigned width)
{
    return s->row < s->group_end ? bm_packed_get(s->column, s->row, width) : NO_SYMBOL;
}

/* Passes the run of `symbol`, which may be empty, and returns the symbol after it. */
static inline uint64_t pass_run(side *s, uint64_t head, uint64_t symbol, unsigned width)
{
    while (head == symbol) {
        s->row++;
        head = head_symbol(s, width);
    }
    return head;
}

/* Splits each pair of groups by merging its two sorted runs of symbols. */
static void refine(const boss_rows rows[2], const uint64_t *column_a, const uint64_t *column_b,
                   const partition *old, partition *finer)
{
    for (unsigned g = 0; g < 2; g++)
        memset(finer->unary[g], 0, unary_words(&rows[g], finer->groups) * sizeof(uint64_t));
    uint64_t *restrict unary_a = finer->unary[0], *restrict unary_b = finer->unary[1];
    const unsigned width = rows[0].symbol_width;
    side a = {.column = column_a}, b = {.column = column_b};
    uint64_t groups = 0;
    for (uint64_t left = old->groups; left > 0; left--) {
        a.group_end += next_group(old->unary[0], &a.old_at);
        b.group_end += next_group(old->unary[1], &b.old_at);
        uint64_t head_a = head_symbol(&a, width), head_b = head_symbol(&b, width), symbol;
        while ((symbol = bm_min(head_a, head_b)) != NO_SYMBOL) {
            head_a = pass_run(&a, head_a, symbol, width);
            head_b = pass_run(&b, head_b, symbol, width);
            bm_set_bit(unary_a, a.row + groups);
            bm_set_bit(unary_b, b.row + groups);
            groups++;
        }
    }
    finer->groups = groups;
}

static uint64_t partition_bytes(const boss_rows rows[2], const partition *p)
{
    return 8 * (unary_words(&rows[0], p->groups) + unary_words(&rows[1], p->groups));
}

/* Room for a group per row. What the groups do not fill is never touched, and is not counted. */
static bool partition_init(const boss_rows rows[2], partition *p)
{
    for (unsigned g = 0; g < 2; g++)
        p->unary[g] = BM_NEW(uint64_t, unary_words(&rows[g], rows[0].count + rows[1].count));
    return p->unary[0] && p->unary[1];
}

static void sort_nodes(planner *p, unsigned k, merge_plan *plan)
{
    const boss_rows *rows = p->rows;
    plan->nodes.groups = 1;
    for (unsigned g = 0; g < 2; g++)
        bm_set_bit(plan->nodes.unary[g], rows[g].count);
    for (unsigned round = 1; round < k; round++) {
        for (unsigned g = 0; g < 2; g++) {
            uint64_t *next = p->spare_column[g];
            advance_column(&rows[g], round == 1 ? rows[g].labels : p->column[g], next);
            p->spare_column[g] = p->column[g];
            p->column[g] = next;
        }
        const partition coarser = plan->nodes;
        plan->nodes = plan->suffixes;
        plan->suffixes = coarser;
        refine(rows, p->column[0], p->column[1], &plan->suffixes, &plan->nodes);
    }
}

bm_status plan_merge(const boss_rows rows[2], unsigned k, merge_plan *plan, bm_error *error)
{
    planner p = {.rows = rows};
    *plan = (merge_plan){0};
    bool allocated = partition_init(rows, &plan->suffixes) && partition_init(rows, &plan->nodes);
    for (unsigned g = 0; g < 2; g++) {
        p.column[g] = BM_NEW(uint64_t, column_words(&rows[g]));
        p.spare_column[g] = BM_NEW(uint64_t, column_words(&rows[g]));
        allocated = allocated && p.column[g] && p.spare_column[g];
    }
    if (allocated)
        sort_nodes(&p, k, plan);
    for (unsigned g = 0; g < 2; g++) {
        bm_free(p.column[g]);
        bm_free(p.spare_column[g]);
    }
    /* The last round reads the labels, so its partition takes the columns' place. */
    if (!allocated || !partition_init(rows, &plan->edges))
        return bm_fail_memory(error);
    refine(rows, rows[0].labels, rows[1].labels, &plan->nodes, &plan->edges);

    const uint64_t column_bytes = 2 * 8 * (column_words(&rows[0]) + column_words(&rows[1]));
    plan->working_bytes = partition_bytes(rows, &plan->suffixes) +
                          partition_bytes(rows, &plan->nodes) +
                          bm_max(column_bytes, partition_bytes(rows, &plan->edges));
    return BM_OK;
}

void plan_release(merge_plan *plan)
{
    for (unsigned g = 0; g < 2; g++) {
        bm_free(plan->suffixes.unary[g]);
        bm_free(plan->nodes.unary[g]);
        bm_free(plan->edges.unary[g]);
    }
}
