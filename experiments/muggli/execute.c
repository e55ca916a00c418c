/* The execution phase: a row, with its colours, for each pair of groups of the plan. */
#include "base/memory.h"
#include "base/rank.h"
#include "graph/assemble.h"
#include "muggli.h"

/* The merged edges with one label. */
typedef struct {
    uint64_t *first, *extra, *any; /* a bit per node */
    bm_rank any_rank;
    uint64_t *classes; /* packed, one per edge */
    uint64_t count;
} edge_set;

typedef struct {
    const boss_rows *rows;
    const bm_colors *input_colors[2];
    edge_set edges[BM_MAX_LETTERS];
    bm_colors colors;
    unsigned class_width;
    uint32_t *class_of_pair; /* 1 + the merged class of each pair of boss_rows.classes, once seen */
    uint32_t *color_list;
} merger;

/* A place in a partition. */
typedef struct {
    const partition *of;
    uint64_t at[2];
    uint64_t rows; /* of both graphs, before the place */
} cursor;

static inline void pass_group(cursor *c, uint64_t sizes[2])
{
    for (unsigned g = 0; g < 2; g++)
        sizes[g] = next_group(c->of->unary[g], &c->at[g]);
    c->rows += sizes[0] + sizes[1];
}

static bm_status add_class(merger *m, const uint64_t pair[2], bm_error *error)
{
    const uint64_t from_a =
        pair[0] ? bm_colors_list(m->input_colors[0], pair[0] - 1, m->color_list) : 0;
    const uint64_t from_b =
        pair[1] ? bm_colors_list(m->input_colors[1], pair[1] - 1, m->color_list + from_a) : 0;
    for (uint64_t i = from_a; i < from_a + from_b; i++)
        m->color_list[i] += (uint32_t)m->input_colors[0]->count;
    return bm_colors_add_class(&m->colors, m->color_list, from_a + from_b, error);
}

static bm_status color_edge(merger *m, edge_set *set, const uint64_t row[2],
                            const uint64_t present[2], bm_error *error)
{
    uint64_t pair[2] = {0};
    for (unsigned g = 0; g < 2; g++)
        if (present[g])
            pair[g] = bm_packed_get(m->rows[g].classes, row[g], m->rows[g].class_width);
    if (!pair[0] && !pair[1])
        return BM_OK; /* padding */
    uint32_t *known = &m->class_of_pair[pair[0] * (m->input_colors[1]->classes + 1) + pair[1]];
    if (!*known) {
        BM_TRY(add_class(m, pair, error));
        *known = (uint32_t)m->colors.classes;
    }
    bm_packed_put(set->classes, set->count, m->class_width, *known - 1);
    return BM_OK;
}

static bm_status write_edges(merger *m, const merge_plan *plan, bm_error *error)
{
    cursor suffixes = {&plan->suffixes}, nodes = {&plan->nodes}, edges = {&plan->edges};
    uint64_t row[2] = {0}, sizes[2];
    uint64_t labels_seen = 0; /* in this group of suffixes, whose equal labels share a target */
    for (uint64_t node = 0; node < plan->nodes.groups; node++) {
        if (suffixes.rows == nodes.rows) {
            pass_group(&suffixes, sizes);
            labels_seen = 0;
        }
        pass_group(&nodes, sizes);
        for (; edges.rows < nodes.rows; row[0] += sizes[0], row[1] += sizes[1]) {
            pass_group(&edges, sizes);
            const unsigned g = !sizes[0];
            const uint64_t label = bm_packed_get(m->rows[g].labels, row[g], m->rows->symbol_width);
            if (!label)
                continue; /* The format implies $ rows. */
            edge_set *set = &m->edges[label - 1];
            bm_set_bit(bm_bit(&labels_seen, label - 1) ? set->extra : set->first, node);
            bm_set_bit(set->any, node);
            bm_set_bit(&labels_seen, label - 1);
            if (m->colors.count)
                BM_TRY(color_edge(m, set, row, sizes, error));
            set->count++;
        }
    }
    return BM_OK;
}

static uint64_t class_of(void *user, uint64_t node, unsigned symbol)
{
    const merger *m = user;
    const edge_set *set = &m->edges[symbol];
    return bm_packed_get(set->classes, bm_rank1(&set->any_rank, node), m->class_width);
}

static bm_status merger_init(merger *m, uint64_t nodes, bm_error *error)
{
    for (unsigned g = 0; g < 2; g++)
        for (uint64_t color = 0; color < m->input_colors[g]->count; color++)
            BM_TRY(
                bm_colors_add_name(&m->colors, bm_colors_name(m->input_colors[g], color), error));
    const uint64_t pairs = (m->input_colors[0]->classes + 1) * (m->input_colors[1]->classes + 1);
    m->class_width = bm_width_for(bm_min(pairs, BM_MAX_CLASSES));
    m->class_of_pair = BM_NEW(uint32_t, pairs);
    m->color_list = BM_NEW(uint32_t, m->colors.count + 1);
    bool allocated = m->class_of_pair && m->color_list;
    for (edge_set *set = m->edges; set < m->edges + m->rows->sigma; set++) {
        set->first = BM_NEW(uint64_t, bm_words(nodes));
        set->extra = BM_NEW(uint64_t, bm_words(nodes));
        set->any = BM_NEW(uint64_t, bm_words(nodes));
        set->classes = BM_NEW(uint64_t, bm_words(nodes * m->class_width) + 1);
        allocated = allocated && set->first && set->extra && set->any && set->classes;
    }
    return allocated ? BM_OK : bm_fail_memory(error);
}

static void merger_release(merger *m)
{
    for (edge_set *set = m->edges; set < m->edges + m->rows->sigma; set++) {
        bm_free(set->first);
        bm_free(set->extra);
        bm_free(set->any);
        bm_free(set->classes);
        bm_rank_release(&set->any_rank);
    }
    bm_colors_release(&m->colors);
    bm_free(m->class_of_pair);
    bm_free(m->color_list);
}

static bm_status merge_into_graph(merger *m, const merge_plan *plan, const bm_shape *shape,
                                  bm_graph **merged, bm_error *error)
{
    bm_planes planes = {.nodes = plan->nodes.groups, .class_of = class_of, .user = m};
    BM_TRY(merger_init(m, planes.nodes, error));
    BM_TRY(write_edges(m, plan, error));
    for (unsigned c = 0; c < shape->sigma; c++) {
        BM_TRY(bm_rank_init(&m->edges[c].any_rank, m->edges[c].any, planes.nodes, error));
        planes.first[c] = m->edges[c].first;
        planes.extra[c] = m->edges[c].extra;
    }
    planes.colors = m->colors.count ? &m->colors : NULL;
    return bm_graph_assemble(shape, &planes, "the merged graph", 1, merged, error);
}

bm_status execute_plan(const merge_plan *plan, const boss_rows rows[2], bm_graph *const graphs[2],
                       bm_graph **merged, bm_error *error)
{
    merger m = {.rows = rows, .input_colors = {&graphs[0]->colors, &graphs[1]->colors}};
    bm_shape shape = graphs[0]->shape;
    if (graphs[1]->shape.padding != shape.padding)
        shape.padding = BM_PADDING_MINIMAL;
    const bm_status status = merge_into_graph(&m, plan, &shape, merged, error);
    merger_release(&m);
    return status;
}
