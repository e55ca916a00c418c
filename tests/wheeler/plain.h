/* Automata as lists of edges, and the definitions worked out on them by brute force. */
#ifndef TESTS_WHEELER_PLAIN_H
#define TESTS_WHEELER_PLAIN_H

#include "wheeler/automata.h"

#define PLAIN_MAX 12000 /* states or edges */

typedef struct {
    unsigned source, target;
    char label;
} plain_edge;

typedef struct {
    unsigned states, count;
    bool accepting[PLAIN_MAX];
    plain_edge edges[PLAIN_MAX];
} plain;

/* Reads edges such as "1a2 2b3", with states from 1 to 9; `accepting` lists states likewise. */
void plain_parse(plain *p, const char *edges, const char *accepting);

/* Any Wheeler automaton of so many states, over some of the first `letters` from 'a'. */
void plain_random(plain *p, unsigned states, unsigned letters);

/* The automaton that accepts just `word`, a path. */
void plain_path(plain *p, const char *word);

bm_automaton *plain_to_automaton(const plain *p);
void plain_from_automaton(plain *p, const bm_automaton *automaton);

bool plain_is_wheeler(const plain *p);

/* These three take up to 32 states. */
bool plain_has_compatible_order(const plain *a, const plain *b);
bool plain_is_ordered_union(const plain *merged, const plain *a, const plain *b);
bool plain_accepts_union(const plain *merged, const plain *a, const plain *b);

/* The states that `letter` leads to from a set of up to 32. */
uint32_t plain_step(const plain *p, uint32_t from, char letter);

/*
 * The paper's section 5 to the letter, a pass at a time. False if two minmax pairs are not
 * compatible; otherwise the result is what the paper returns, which need not be Wheeler.
 */
bool plain_refine(const plain *a, const plain *b, plain *merged);

#endif
