#include "io/graph_file.h"

#include "base/context.h"
#include "base/memory.h"
#include "graph/reader.h"

#include <unistd.h>

enum { K, NODES, BOTH_STRANDS, PADDING_ALL, HAS_LCS, BLOCK_NODES };

/* The sections come first, under their own numbers. */
enum { LETTERS = BM_SECTIONS, COUNTS, CHECKSUMS, COLOR_NAMES, CLASS_ENDS, CLASS_MEMBERS };

static const bm_container schema = {
    .format = BM_GRAPH_FORMAT,
    .version = BM_GRAPH_FORMAT_VERSION,
    .attributes = {[K] = {"k"},
                   [NODES] = {"nodes"},
                   [BOTH_STRANDS] = {"both_strands"},
                   [PADDING_ALL] = {"padding_all"},
                   [HAS_LCS] = {"has_lcs"},
                   [BLOCK_NODES] = {"block_nodes"}},
    .arrays = {[BM_FIRST] = {"first", 8, .bulk = true},
               [BM_SETS] = {"sets", 2, .bulk = true},
               [BM_CLASSES] = {"classes", 8, .bulk = true},
               [BM_LCS] = {"lcs", 1, .bulk = true},
               [LETTERS] = {"letters", 1},
               [COUNTS] = {"counts", 4},
               [CHECKSUMS] = {"checksums", 8},
               [COLOR_NAMES] = {"color_names", 1},
               [CLASS_ENDS] = {"class_ends", 8},
               [CLASS_MEMBERS] = {"class_members", 4}},
};

/* ---- Writing ---- */

static void point_at(bm_array *array, const void *data, uint64_t rows, uint64_t count)
{
    array->data = (void *)data;
    array->rows = rows;
    array->count = count;
}

static void describe(const bm_graph *graph, bm_container *container)
{
    const bm_shape *shape = &graph->shape;
    const bm_colors *colors = &graph->colors;
    *container = schema;
    container->attributes[K].value = shape->k;
    container->attributes[NODES].value = graph->nodes;
    container->attributes[BOTH_STRANDS].value = shape->both_strands;
    container->attributes[PADDING_ALL].value = shape->padding == BM_PADDING_ALL;
    container->attributes[HAS_LCS].value = graph->has_lcs;
    container->attributes[BLOCK_NODES].value = BM_BLOCK_NODES;
    bm_array *arrays = container->arrays;
    for (bm_section section = 0; section < BM_SECTIONS; section++)
        arrays[section].count = bm_section_bytes(graph, section) / arrays[section].width;
    arrays[BM_FIRST].rows = shape->sigma;
    point_at(&arrays[LETTERS], shape->letters, 0, shape->sigma);
    point_at(&arrays[COUNTS], graph->counts, graph->blocks, graph->blocks * bm_column_count(shape));
    point_at(&arrays[CHECKSUMS], graph->checksums, graph->blocks, graph->blocks * BM_SECTIONS);
    point_at(&arrays[COLOR_NAMES], colors->names, 0, colors->name_bytes);
    point_at(&arrays[CLASS_ENDS], colors->class_ends, 0, colors->classes);
    point_at(&arrays[CLASS_MEMBERS], colors->members, 0,
             bm_colors_class_start(colors, colors->classes));
}

bm_status bm_graph_file_create(bm_graph *graph, const bm_output *output, bm_container *container,
                               bm_error *error)
{
    describe(graph, container);
    BM_TRY(bm_container_create(container, output, error));
    for (bm_section section = 0; section < BM_SECTIONS; section++)
        graph->file_offset[section] = container->arrays[section].offset;
    return BM_OK;
}

/* From memory or from the graph's own file. */
static bm_status copy_section(const bm_graph *graph, bm_section section, int fd, const char *name,
                              uint64_t offset, bm_error *error)
{
    const uint64_t size = bm_section_bytes(graph, section);
    if (graph->memory[section] || !size)
        return bm_write_at(fd, name, graph->memory[section], size, offset, error);
    const uint64_t step = bm_min(size, UINT64_C(1) << 20);
    void *buffer = bm_alloc(step, 1);
    bm_status status = buffer ? BM_OK : bm_fail_memory(error);
    for (uint64_t done = 0; done < size && status == BM_OK; done += step) {
        const uint64_t part = bm_min(step, size - done);
        status = bm_read_at(graph->fd, graph->name, buffer, part,
                            graph->file_offset[section] + done, error);
        if (status == BM_OK)
            status = bm_write_at(fd, name, buffer, part, offset + done, error);
    }
    bm_free(buffer);
    return status;
}

bm_status bm_graph_open_scratch(bm_graph *graph, const char *folder, bm_error *error)
{
    char *name = bm_format("a scratch file in %s", folder);
    if (!name)
        return bm_fail_memory(error);
    bm_free(graph->name);
    graph->name = name;
    for (bm_section section = BM_SETS; section < BM_SECTIONS; section++)
        graph->file_offset[section] =
            graph->file_offset[section - 1] + bm_section_bytes(graph, section - 1);
    return bm_scratch_open(folder, &graph->fd, error);
}

bm_status bm_graph_spill(bm_graph *graph, const char *folder, bm_error *error)
{
    graph->file_offset[BM_FIRST] = 0;
    BM_TRY(bm_graph_open_scratch(graph, folder, error));
    for (bm_section section = 0; section < BM_SECTIONS; section++) {
        BM_TRY(copy_section(graph, section, graph->fd, graph->name, graph->file_offset[section],
                            error));
        bm_free(graph->memory[section]);
        graph->memory[section] = NULL;
    }
    return BM_OK;
}

bm_status bm_graph_write(const bm_graph *graph, const bm_output *output, bm_error *error)
{
    bm_container container;
    describe(graph, &container);
    BM_TRY(bm_container_create(&container, output, error));
    for (bm_section section = 0; section < BM_SECTIONS; section++)
        BM_TRY(copy_section(graph, section, output->fd, output->target,
                            container.arrays[section].offset, error));
    return bm_container_seal(&container, output, error);
}

bm_status bm_graph_save(const bm_graph *graph, const char *path, const bm_context *context,
                        bm_error *error)
{
    (void)context;
    bm_output output;
    BM_TRY(bm_output_open(&output, path, error));
    bm_status status = bm_graph_write(graph, &output, error);
    if (status == BM_OK)
        status = bm_output_commit(&output, true, error);
    bm_output_discard(&output);
    return status;
}

/* ---- Reading ---- */

/* What is impossible about the attributes and the sizes that follow from them, or NULL. */
static const char *read_shape(const bm_container *container, bm_shape *shape)
{
    const bm_attribute *attributes = container->attributes;
    const bm_array *arrays = container->arrays;
    if (attributes[BOTH_STRANDS].value > 1 || attributes[PADDING_ALL].value > 1 ||
        attributes[HAS_LCS].value > 1)
        return "a flag is neither 0 nor 1";
    if (attributes[BLOCK_NODES].value != BM_BLOCK_NODES)
        return "its block size is not that of the format";
    *shape = (bm_shape){
        .k = (unsigned)bm_min(attributes[K].value, BM_MAX_K + 1),
        .sigma = (unsigned)bm_min(arrays[LETTERS].count, BM_MAX_LETTERS + 1),
        .both_strands = attributes[BOTH_STRANDS].value,
        .padding = attributes[PADDING_ALL].value ? BM_PADDING_ALL : BM_PADDING_MINIMAL,
    };
    memcpy(shape->letters, arrays[LETTERS].data, bm_min(shape->sigma, BM_MAX_LETTERS));
    if (bm_shape_fault(shape))
        return bm_shape_fault(shape);
    /* This ties the node count, and so every allocation, to the size of the file. */
    const uint64_t nodes = attributes[NODES].value;
    const uint64_t blocks = bm_ceil_div(nodes, BM_BLOCK_NODES);
    if (nodes == 0 || bm_words(nodes) > arrays[BM_FIRST].count ||
        arrays[BM_FIRST].count != bm_words(nodes) * shape->sigma ||
        arrays[COUNTS].count != blocks * bm_column_count(shape) ||
        arrays[CHECKSUMS].count != blocks * BM_SECTIONS)
        return "its number of nodes does not fit its datasets";
    if (arrays[BM_FIRST].rows != shape->sigma || arrays[COUNTS].rows != blocks ||
        arrays[CHECKSUMS].rows != blocks)
        return "a matrix has the wrong number of rows";
    return NULL;
}

static void *take(bm_array *array)
{
    void *data = array->data;
    array->data = NULL;
    return data;
}

static bm_status read_directory(bm_container *container, bm_graph *graph, bm_error *error)
{
    bm_array *arrays = container->arrays;
    graph->has_lcs = container->attributes[HAS_LCS].value;
    memcpy(graph->counts, arrays[COUNTS].data, 4 * arrays[COUNTS].count);
    memcpy(graph->checksums, arrays[CHECKSUMS].data, 8 * arrays[CHECKSUMS].count);
    graph->colors = (bm_colors){
        .names = take(&arrays[COLOR_NAMES]),
        .name_bytes = arrays[COLOR_NAMES].count,
        .class_ends = take(&arrays[CLASS_ENDS]),
        .classes = arrays[CLASS_ENDS].count,
        .members = take(&arrays[CLASS_MEMBERS]),
    };
    bm_error cause;
    const bm_status status = bm_colors_adopt(&graph->colors, arrays[CLASS_MEMBERS].count, &cause);
    if (status != BM_OK)
        return status == BM_ERROR_MEMORY ? bm_fail_memory(error)
                                         : bm_fail_graph(error, graph, "%s", cause.message);
    BM_TRY(bm_graph_index(graph, error));
    for (bm_section section = 0; section < BM_SECTIONS; section++) {
        if (arrays[section].count * arrays[section].width != bm_section_bytes(graph, section))
            return bm_fail_graph(error, graph, "dataset '%s' is not as long as the directory says",
                                 arrays[section].name);
        graph->file_offset[section] = arrays[section].offset;
    }
    return BM_OK;
}

bm_status bm_graph_open(const char *path, bm_graph **graph, bm_error *error)
{
    *graph = NULL;
    bm_container container = schema;
    int fd = -1;
    BM_TRY(bm_container_open(&container, path, &fd, error));
    bm_shape shape;
    const char *fault = read_shape(&container, &shape);
    bm_status status =
        fault ? bm_fail(error, BM_ERROR_DATA, "%s: not a valid graph: %s", path, fault)
              : bm_graph_create(&shape, container.attributes[NODES].value, path, graph, error);
    if (status == BM_OK) {
        (*graph)->fd = fd;
        status = read_directory(&container, *graph, error);
    } else {
        (void)close(fd);
    }
    bm_container_release(&container);
    if (status != BM_OK) {
        bm_graph_free(*graph);
        *graph = NULL;
    }
    return status;
}

bm_status bm_graph_verify_blocks(const bm_graph *graph, unsigned threads, bm_error *error)
{
    bm_source source;
    bm_source_init(&source, graph);
    const bm_status status = bm_source_verify(&source, 0, graph->blocks, threads, error);
    bm_source_release(&source);
    return status;
}

/* A merge checks class numbers as it meets them; readers of a loaded graph need not. */
static bm_status verify_classes(void *state, uint64_t block, unsigned worker, bm_error *error)
{
    (void)worker;
    const bm_graph *graph = state;
    const uint64_t kmers = bm_kmers_in(graph, block);
    uint64_t highest = 0;
    for (uint64_t kmer = 0; kmer < kmers; kmer++)
        highest = bm_max(highest, bm_class_in(graph, block, kmer));
    if (kmers && highest >= graph->colors.classes)
        return bm_fail_graph(error, graph, "a k-mer has colour class %llu, which does not exist",
                             (unsigned long long)highest);
    return BM_OK;
}

static bm_status load_section(void *state, uint64_t task, unsigned worker, bm_error *error)
{
    (void)worker;
    bm_graph *graph = state;
    const bm_section section = (bm_section)task;
    BM_TRY(bm_graph_allocate(graph, section, error));
    return bm_read_at(graph->fd, graph->name, graph->memory[section],
                      bm_section_bytes(graph, section), graph->file_offset[section], error);
}

bm_status bm_graph_load(const char *path, const bm_context *context, bm_graph **graph,
                        bm_error *error)
{
    BM_TRY(bm_graph_open(path, graph, error));
    bm_graph *loaded = *graph;
    const unsigned threads = bm_threads(context);
    bm_status status = bm_parallel(threads, BM_SECTIONS, load_section, loaded, error);
    (void)close(loaded->fd);
    loaded->fd = -1;
    if (status == BM_OK)
        status = bm_graph_verify_blocks(loaded, threads, error);
    if (status == BM_OK && loaded->colors.class_width)
        status = bm_parallel(threads, loaded->blocks, verify_classes, loaded, error);
    if (status != BM_OK) {
        bm_graph_free(loaded);
        *graph = NULL;
    }
    return status;
}
