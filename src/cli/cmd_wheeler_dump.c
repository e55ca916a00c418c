#include "cli/cli.h"

#include "io/dot.h"

static void print_degrees(const char *name, const bm_rank *degrees)
{
    printf("%s\t", name);
    for (uint64_t at = 0; at < degrees->length; at++)
        putchar('0' + bm_bit(degrees->bits, at));
    putchar('\n');
}

static void print_labels(const bm_automaton *automaton)
{
    const bool characters = bm_labels_are_characters(automaton);
    printf("L\t");
    for (uint64_t edge = 0; edge < automaton->edges; edge++) {
        const char *label = bm_automaton_label(automaton, bm_edge_label(automaton, edge));
        if (characters) {
            (void)fputs(label, stdout);
        } else {
            (void)fputs(edge ? " " : "", stdout);
            bm_dot_put_text(stdout, label);
        }
    }
    putchar('\n');
}

static bm_status run(cli_call *call, bm_error *error)
{
    BM_TRY(cli_parse(call, NULL, error));
    bm_automaton *automaton = NULL;
    BM_TRY(bm_automaton_load(call->arguments[0], &call->context, &automaton, error));
    print_degrees("I", &automaton->in);
    print_degrees("O", &automaton->out);
    print_labels(automaton);
    bm_automaton_free(automaton);
    return BM_OK;
}

const cli_command cmd_wheeler_dump = {
    .name = "wheeler dump",
    .position = 104,
    .summary = "Print an automaton's arrays I, O and L",
    .operands = "FILE",
    .least_operands = 1,
    .most_operands = 1,
    .details = "If a label has several characters, L has spaces between labels, quoted as in DOT.",
    .example = "bossmerge wheeler dump a.dot",
    .run = run,
};
