#include "merge/tree.h"

#include "base/context.h"
#include "base/memory.h"
#include "base/system.h"
#include "io/graph_file.h"
#include "merge/checkpoint.h"
#include "merge/pair.h"
#include "merge/plan.h"
#include "merge/team.h"

/* A merge that needs less is not worth asking the system about. */
#define SURELY_AVAILABLE (UINT64_C(8) << 20)

/* Merges this near the root get a line in the log. */
#define LOGGED_LEVELS 4

typedef struct {
    bm_digest identity;
    uint64_t nodes; /* of its graph, once that is known */
    bool needed;    /* no checkpoint covers it */
    bool done;      /* it can be had without work: a checkpoint, or a leaf that is only opened */
    bm_merge_step step;
} node_state;

typedef struct {
    const bm_tree *tree;
    const bm_context *context;
    bm_team *team;
    bm_plan plan;
    node_state *nodes;
    bm_output output; /* on rank 0 */
    const char *output_name;
    char *folder;
    bool checkpointing, said_streaming;
    bm_checkpoints store;
    bm_seconds seconds;
} tree_run;

static size_t root_of(const tree_run *run)
{
    return run->plan.count - 1;
}

static bool is_leaf(const tree_run *run, size_t node)
{
    return node < run->plan.leaves;
}

static bool has_file(const tree_run *run, size_t node)
{
    return run->checkpointing && node != root_of(run) && (run->tree->costly || !is_leaf(run, node));
}

/* ---- Making one node ---- */

/* Streams, and keeps the result on disk, as far as memory demands. */
static void fit_in_memory(tree_run *run, bm_pair *pair, unsigned ranks)
{
    const bm_pair_needs needs = bm_pair_estimate(pair);
    const uint64_t to_hold = (needs.working + needs.inputs) / ranks;
    uint64_t room = run->tree->memory;
    if (!room && to_hold + needs.result < SURELY_AVAILABLE)
        room = SURELY_AVAILABLE;
    else if (!room) /* a quarter is left for buffers and colour tables */
        room = bm_available_memory() / 4 * 3 / (run->team ? run->team->neighbours : 1);
    pair->stream = run->tree->stream || to_hold > room;
    pair->spill = pair->stream || run->tree->memory || to_hold + needs.result > room;
    if (pair->stream && !run->tree->stream && !run->said_streaming) {
        bm_note(
            run->context,
            "streaming from disk: holding the inputs takes %.0f MiB, and %.0f MiB are available",
            (double)to_hold / 0x1p20, (double)room / 0x1p20);
        run->said_streaming = true;
    }
}

static bm_status make(tree_run *run, size_t node, bm_team *group, bm_graph **graph,
                      bm_error *error);

static bm_status get_leaf(tree_run *run, size_t node, bm_graph **graph, bm_error *error)
{
    bm_context alone = run->context ? *run->context : (bm_context){0};
    alone.team = NULL;
    const double started = bm_now();
    BM_TRY(run->tree->get(run->tree->user, node, &alone, graph, error));
    run->seconds.read += bm_now() - started;
    run->nodes[node].nodes = (*graph)->nodes;
    /* A leaf that waits for its sibling must not take the memory that building that one needs. */
    return run->tree->memory && (*graph)->memory[BM_FIRST]
               ? bm_graph_spill(*graph, run->folder, error)
               : BM_OK;
}

/* The caller frees the graph, also on failure. */
static bm_status obtain(tree_run *run, size_t node, bm_graph **graph, bm_error *error)
{
    if (!has_file(run, node))
        return is_leaf(run, node) ? get_leaf(run, node, graph, error)
                                  : make(run, node, NULL, graph, error);
    if (!run->nodes[node].done)
        BM_TRY(make(run, node, NULL, NULL, error));
    char path[PATH_MAX];
    bm_checkpoint_path(&run->store, run->nodes[node].identity, path);
    const double started = bm_now();
    BM_TRY(bm_graph_open(path, graph, error));
    run->seconds.read += bm_now() - started;
    return BM_OK;
}

static void add_seconds(bm_seconds *sum, const bm_seconds *more)
{
    sum->read += more->read;
    sum->interleave += more->interleave;
    sum->padding += more->padding;
    sum->emit += more->emit;
    sum->write += more->write;
    sum->wait += more->wait;
}

static bm_status merge_children(tree_run *run, size_t node, bm_graph *const inputs[2],
                                bm_team *group, const bm_output *output, bm_graph **graph,
                                bm_error *error)
{
    const bm_tree *tree = run->tree;
    const bool is_root = node == root_of(run);
    bm_pair pair = {.inputs = {inputs[0], inputs[1]},
                    .name = output ? output->target : NULL,
                    .kernel = tree->kernel,
                    .lcs = tree->lcs && is_root, /* a by-product, which needs none in its inputs */
                    .colors = tree->colors,
                    .padding = tree->padding,
                    .scratch_folder = run->folder,
                    .output = output,
                    .durable = is_root,
                    .alarm = run->team};
    if (is_root)
        pair.name = run->output_name;
    fit_in_memory(run, &pair, bm_team_size(group));
    bm_context context = {.threads = bm_threads(run->context)};
    if (is_root && run->context && bm_team_rank(group) == 0)
        context = *run->context;
    context.team = group;
    bm_merge_step *step = &run->nodes[node].step;
    const double waited = group ? group->waited : 0;
    BM_TRY(bm_merge_pair(&pair, &context, graph, step, error));
    step->seconds.wait = group ? group->waited - waited : 0;
    step->first_rank = bm_team_rank(run->team) - bm_team_rank(group);
    run->nodes[node].nodes = step->output_nodes;
    add_seconds(&run->seconds, &step->seconds);
    return BM_OK;
}

/* A graph that was just built is finished as it is, unless it lacks the LCS. */
static bool is_plain_copy(const tree_run *run, size_t node)
{
    return is_leaf(run, node) || (run->plan.leaves == 1 && run->tree->costly && !run->tree->lcs);
}

static bm_status fill(tree_run *run, size_t node, bm_team *group, const bm_output *output,
                      bm_graph **graph, bm_error *error)
{
    const size_t *children = run->plan.nodes[node].children;
    bm_graph *inputs[2] = {NULL, NULL};
    bm_status status = is_leaf(run, node) ? get_leaf(run, node, &inputs[0], error) : BM_OK;
    for (unsigned side = 0; side < 2 && status == BM_OK && children[side] != BM_NO_CHILD; side++)
        status = obtain(run, children[side], &inputs[side], error);
    status = bm_team_agree(group, status, error);
    if (status == BM_OK && !is_plain_copy(run, node)) {
        status = merge_children(run, node, inputs, group, output, graph, error);
    } else if (status == BM_OK) {
        const double started = bm_now();
        status = bm_graph_write(inputs[0], output, error);
        run->seconds.write += bm_now() - started;
    }
    bm_graph_free(inputs[0]);
    bm_graph_free(inputs[1]);
    return status;
}

static void log_merge(const tree_run *run, size_t node)
{
    const bm_plan_node *planned = &run->plan.nodes[node];
    const bm_merge_step *step = &run->nodes[node].step;
    if (step->ranks && planned->height + LOGGED_LEVELS > run->plan.nodes[root_of(run)].height)
        bm_note(run->context, "merged inputs %zu to %zu: %llu edges in %.3f s",
                planned->first_input + 1, planned->first_input + planned->inputs,
                (unsigned long long)step->output_edges, step->seconds.total);
    if (!run->team && !is_leaf(run, node))
        bm_progress(run->context, "merging", node + 1 - run->plan.leaves,
                    run->plan.count - run->plan.leaves);
}

/* Makes a node, with all of `group`: into its file if it has one, else into *graph. */
static bm_status make(tree_run *run, size_t node, bm_team *group, bm_graph **graph, bm_error *error)
{
    const bool is_root = node == root_of(run);
    const bool leads = bm_team_rank(group) == 0;
    bm_output checkpoint = {0};
    bm_output *output = is_root ? &run->output : NULL;
    bm_status status = BM_OK;
    if (has_file(run, node)) {
        char path[PATH_MAX];
        bm_checkpoint_path(&run->store, run->nodes[node].identity, path);
        output = &checkpoint;
        status = leads ? bm_output_open(output, path, error) : BM_OK;
    }
    status = bm_team_agree(group, status, error);
    if (status == BM_OK)
        status = fill(run, node, group, output, graph, error);
    if (status == BM_OK && output && leads) {
        /* A checkpoint needs no sync: if a crash tears it, its checksums say so. */
        double mark = bm_now();
        status = bm_output_commit(output, is_root, error);
        const double seconds = bm_lap(&mark);
        run->seconds.write += seconds;
        run->nodes[node].step.seconds.write += seconds;
        run->nodes[node].step.seconds.total += seconds;
    }
    bm_output_discard(&checkpoint);
    if (status != BM_OK || !leads)
        return status;
    run->nodes[node].done = true;
    for (unsigned side = 0; side < 2; side++) {
        const size_t child = run->plan.nodes[node].children[side];
        if (child != BM_NO_CHILD && has_file(run, child))
            bm_checkpoint_remove(&run->store, run->nodes[child].identity);
    }
    log_merge(run, node);
    return BM_OK;
}

/* ---- Across a team, in waves of the nodes whose children are done ---- */

typedef struct {
    uint64_t node, nodes;
    bm_merge_step step;
} finished_job;

/* Leaves that must be built come first, in a wave of their own. */
static size_t find_ready(const tree_run *run, bm_job *jobs)
{
    size_t count = 0;
    for (size_t node = 0; node < run->plan.count && !(count && node == run->plan.leaves); node++) {
        bool ready = run->nodes[node].needed && !run->nodes[node].done;
        uint64_t weight = is_leaf(run, node) ? run->plan.nodes[node].weight : 0;
        for (unsigned side = 0; side < 2; side++) {
            const size_t child = run->plan.nodes[node].children[side];
            ready &= child == BM_NO_CHILD || run->nodes[child].done;
            weight += child == BM_NO_CHILD ? 0 : run->nodes[child].nodes;
        }
        if (ready)
            jobs[count++] = (bm_job){.node = node, .weight = weight};
    }
    return count;
}

static bm_status do_job(tree_run *run, const bm_job *job, bm_error *error)
{
    bm_team *team = run->team;
    if (job->ranks == 1 && team->transport->alarmed(team))
        return BM_CANCELLED;
    if (job->ranks == 1 || job->ranks == team->size)
        return make(run, job->node, job->ranks == 1 ? NULL : team, NULL, error);
    bm_team *group = team->transport->subteam(team, job->first_rank, job->ranks);
    const bm_status status =
        group ? make(run, job->node, group, NULL, error) : bm_fail_memory(error);
    team->waited += group ? group->waited : 0;
    bm_team_free(group);
    return status;
}

static bm_status run_wave(tree_run *run, bm_job *jobs, size_t count, finished_job *finished,
                          bm_error *error)
{
    bm_team *team = run->team;
    const bool shareable = !is_plain_copy(run, jobs[0].node);
    BM_TRY(bm_team_agree(team, bm_plan_assign(jobs, count, team->size, shareable, error), error));
    bm_status status = BM_OK;
    size_t led = 0;
    for (const bm_job *job = jobs; job < jobs + count && status == BM_OK; job++) {
        if (team->rank - job->first_rank < job->ranks)
            status = do_job(run, job, error);
        const node_state *state = &run->nodes[job->node];
        if (team->rank == job->first_rank)
            finished[led++] = (finished_job){job->node, state->nodes, state->step};
    }
    if (status != BM_OK && status != BM_CANCELLED)
        team->transport->raise_alarm(team);
    BM_TRY(bm_team_agree(team, status == BM_CANCELLED ? BM_OK : status, error));

    finished_job *all = NULL;
    uint64_t bytes = 0;
    BM_TRY(
        bm_team_concatenate(team, finished, led * sizeof *finished, (void **)&all, &bytes, error));
    for (const finished_job *job = all; job < all + bytes / sizeof *all; job++) {
        run->nodes[job->node].done = true;
        run->nodes[job->node].nodes = job->nodes;
        run->nodes[job->node].step = job->step;
    }
    bm_free(all);
    return BM_OK;
}

static bm_status run_waves(tree_run *run, bm_error *error)
{
    bm_job *jobs = BM_NEW(bm_job, run->plan.leaves);
    finished_job *finished = BM_NEW(finished_job, run->plan.leaves);
    bm_status status =
        bm_team_agree(run->team, jobs && finished ? BM_OK : bm_fail_memory(error), error);
    for (size_t made = 0, count = 0; status == BM_OK && (count = find_ready(run, jobs));) {
        status = run_wave(run, jobs, count, finished, error);
        made += is_leaf(run, jobs[0].node) ? 0 : count;
        bm_progress(run->context, "merging", made, run->plan.count - run->plan.leaves);
    }
    bm_free(jobs);
    bm_free(finished);
    return status;
}

/* ---- The whole run ---- */

static bm_status plan_tree(tree_run *run, bm_error *error)
{
    const bm_tree *tree = run->tree;
    uint64_t *weights = BM_NEW(uint64_t, tree->count);
    for (size_t i = 0; weights && i < tree->count; i++)
        weights[i] = tree->leaves[i].weight;
    const bm_status status =
        weights ? bm_plan_make(&run->plan, weights, tree->count, error) : bm_fail_memory(error);
    bm_free(weights);
    BM_TRY(status);
    run->nodes = BM_NEW(node_state, run->plan.count);
    if (!run->nodes)
        return bm_fail_memory(error);
    for (size_t node = 0; node < run->plan.count; node++) {
        node_state *state = &run->nodes[node];
        const uint64_t options[] = {BM_GRAPH_FORMAT_VERSION, tree->colors, tree->padding};
        state->identity = bm_digest_add((bm_digest){0}, options, sizeof options);
        if (is_leaf(run, node)) {
            state->identity =
                bm_digest_add(state->identity, &tree->leaves[node].identity, sizeof(bm_digest));
            state->done = !tree->costly;
            state->nodes = tree->leaves[node].weight;
        }
        const size_t *children = run->plan.nodes[node].children;
        for (unsigned side = 0; side < 2 && children[side] != BM_NO_CHILD; side++)
            state->identity = bm_digest_add(state->identity, &run->nodes[children[side]].identity,
                                            sizeof(bm_digest));
    }
    return BM_OK;
}

static bm_status open_destination(tree_run *run, size_t count, const char *kernel_name,
                                  bm_error *error)
{
    const bm_kernel *kernel = NULL;
    BM_TRY(bm_choose_kernel(kernel_name, &kernel, error));
    if (count == 0)
        return bm_fail(error, BM_ERROR_USAGE, "there are no inputs");
    if (bm_team_rank(run->team) == 0)
        BM_TRY(bm_output_open(&run->output, run->output_name, error));
    return bm_work_folder(run->context, run->output_name, &run->folder, error);
}

bm_status bm_tree_check(size_t count, const char *kernel, const char *output,
                        const bm_context *context, bm_error *error)
{
    tree_run trial = {.context = context, .team = bm_team_of(context), .output_name = output};
    const bm_status status = open_destination(&trial, count, kernel, error);
    bm_output_discard(&trial.output);
    bm_free(trial.folder);
    return bm_team_agree(trial.team, status, error);
}

static bm_status prepare(tree_run *run, bm_error *error)
{
    BM_TRY(open_destination(run, run->tree->count, run->tree->kernel, error));
    run->checkpointing = run->team || (run->context && run->context->work_dir);
    run->store = (bm_checkpoints){run->folder, bm_checkpoint_run(run->output_name)};
    return plan_tree(run, error);
}

/* Each rank looks for its share of the checkpoints. */
static bm_status find_checkpoints(tree_run *run, bm_error *error)
{
    const size_t count = run->plan.count;
    const size_t from = bm_part_start(count, bm_team_rank(run->team), bm_team_size(run->team));
    const size_t to = bm_part_start(count, bm_team_rank(run->team) + 1, bm_team_size(run->team));
    uint64_t *own = BM_NEW(uint64_t, to - from);
    uint64_t *found = NULL;
    uint64_t bytes = 0;
    for (size_t node = from; own && node < to; node++)
        if (has_file(run, node))
            own[node - from] = bm_checkpoint_find(&run->store, run->nodes[node].identity,
                                                  bm_threads(run->context));
    bm_status status = bm_team_agree(run->team, own ? BM_OK : bm_fail_memory(error), error);
    if (status == BM_OK)
        status =
            bm_team_concatenate(run->team, own, 8 * (to - from), (void **)&found, &bytes, error);
    for (size_t node = 0; status == BM_OK && node < count; node++) {
        run->nodes[node].done |= found[node] != 0;
        run->nodes[node].nodes = found[node] ? found[node] : run->nodes[node].nodes;
    }
    bm_free(own);
    bm_free(found);
    return status;
}

static void mark_needed(tree_run *run)
{
    size_t resumed = 0;
    run->nodes[root_of(run)].needed = true;
    for (size_t node = run->plan.count; node-- > 0;) {
        node_state *state = &run->nodes[node];
        const size_t *children = run->plan.nodes[node].children;
        state->step.resumed = !state->needed || state->done;
        resumed += state->step.resumed && has_file(run, node);
        for (unsigned side = 0; side < 2 && children[side] != BM_NO_CHILD; side++)
            run->nodes[children[side]].needed = !state->step.resumed;
    }
    if (resumed && bm_team_rank(run->team) == 0)
        bm_note(run->context, "resuming: the checkpoints in %s cover %zu steps", run->folder,
                resumed);
}

static bm_status write_report(const tree_run *run, bm_report **report, bm_error *error)
{
    const size_t count = run->plan.count - run->plan.leaves;
    const uint64_t peak = bm_peak_rss();
    uint64_t *peaks = NULL;
    uint64_t bytes = 0;
    BM_TRY(bm_team_concatenate(run->team, &peak, sizeof peak, (void **)&peaks, &bytes, error));
    bm_report *made = bm_alloc(sizeof(bm_report) + count * sizeof(bm_merge_step), 1);
    if (made) {
        *made = (bm_report){.kernel = bm_kernel_find(run->tree->kernel)->name,
                            .threads = bm_threads(run->context),
                            .ranks = bm_team_size(run->team),
                            .seconds = run->seconds,
                            .step_count = is_plain_copy(run, root_of(run)) ? 0 : count,
                            .steps = (bm_merge_step *)(made + 1)};
        for (unsigned rank = 0; rank < made->ranks; rank++)
            made->peak_rss_bytes = bm_max(made->peak_rss_bytes, peaks[rank]);
    }
    for (size_t i = 0; made && i < made->step_count; i++) {
        const bm_plan_node *planned = &run->plan.nodes[run->plan.leaves + i];
        made->steps[i] = run->nodes[run->plan.leaves + i].step;
        made->steps[i].first_input = planned->first_input;
        made->steps[i].inputs = planned->inputs;
        made->steps[i].height = planned->height;
    }
    bm_free(peaks);
    *report = made;
    return bm_team_agree(run->team, made ? BM_OK : bm_fail_memory(error), error);
}

void bm_report_free(bm_report *report)
{
    bm_free(report);
}

static bm_status run_tree(tree_run *run, bm_error *error)
{
    BM_TRY(bm_team_agree(run->team, prepare(run, error), error));
    bm_team_broadcast(run->team, 0, &run->store.run, sizeof run->store.run);
    if (run->checkpointing && !run->tree->no_resume)
        BM_TRY(find_checkpoints(run, error));
    mark_needed(run);
    BM_TRY(run->team ? run_waves(run, error) : make(run, root_of(run), NULL, NULL, error));
    if (run->checkpointing && bm_team_rank(run->team) == 0)
        bm_checkpoint_remove_all(&run->store, run->output_name);
    return BM_OK;
}

bm_status bm_tree_merge(const bm_tree *tree, const char *output, const bm_context *context,
                        bm_report **report, bm_error *error)
{
    tree_run run = {
        .tree = tree, .context = context, .team = bm_team_of(context), .output_name = output};
    const double started = bm_now();
    const double waited = run.team ? run.team->waited : 0;
    bm_report *made = NULL;
    bm_status status = run_tree(&run, error);
    run.seconds.total = bm_now() - started;
    run.seconds.wait = run.team ? run.team->waited - waited : 0;
    if (status == BM_OK && report)
        status = write_report(&run, &made, error);
    if (status != BM_OK)
        bm_report_free(made);
    if (report)
        *report = status == BM_OK ? made : NULL;
    bm_output_discard(&run.output);
    bm_free(run.folder);
    bm_free(run.plan.nodes);
    bm_free(run.nodes);
    return status;
}
