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

/* The eight states of the paper's section 2.2, for plain_parse. */
#define PAPERS_GRAPH "1a2 1a3 1b5 2a3 2c7 3b5 5a4 5c7 6b6 6c8 7b6 7c8 8a4"

/* Reads edges such as "1a2 2b3", with states from 1 to 9; `accepting` lists states likewise. */
void plain_parse(plain *p, const char *edges, const char *accepting);

/* Any Wheeler automaton of so many states, over some of the first `letters` from 'a'. */
void plain_random(plain *p, unsigned states, unsigned letters);

/* The automaton that accepts just `word`, a path. */
void plain_path(plain *p, const char *word);

bm_automaton *plain_to_automaton(const plain *p);
void plain_from_automaton(plain *p, const bm_automaton *automaton);

bool plain_is_wheeler(const plain *p);

/* The next six take fewer than 32 states, and a set of states is a word of bits. */
bool plain_is_connected(const plain *p);
bool plain_has_compatible_order(const plain *a, const plain *b);
bool plain_is_ordered_union(const plain *merged, const plain *a, const plain *b);
bool plain_accepts_union(const plain *merged, const plain *a, const plain *b);
bool plain_any_accepts(const plain *p, uint32_t states);
uint32_t plain_step(const plain *p, uint32_t from, char letter);

/*
 * The paper's section 5 to the letter, a pass at a time. False if two minmax pairs are not
 * compatible; otherwise the result is what the paper returns, which need not be Wheeler.
 */
bool plain_refine(const plain *a, const plain *b, plain *merged);

#endif
