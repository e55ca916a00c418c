/*
 * The word kernel in plain C. To extract, each bit under the mask moves down by the number of gaps
 * below it, one binary digit of that distance per round. Depositing runs the rounds backwards.
 */
#include "kernels/variants.h"

#define WORD_TARGET
#define ROUNDS 6

typedef struct {
    uint64_t movers[ROUNDS]; /* the bits that move by 2^round, where they are at that time */
} route;

__attribute__((always_inline)) static inline route plan_route(uint64_t mask)
{
    route plan;
    uint64_t gaps = ~mask << 1;
#pragma GCC unroll 6
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint64_t odd = gaps; /* where an odd number of the gaps lie at or below */
#pragma GCC unroll 6
        for (unsigned span = 1; span < 64; span *= 2)
            odd ^= odd << span;
        plan.movers[round] = odd & mask;
        mask = (mask & ~odd) | plan.movers[round] >> (1U << round);
        gaps &= ~odd;
    }
    return plan;
}

__attribute__((always_inline)) static inline uint64_t extract_word(uint64_t bits, uint64_t mask)
{
    const route plan = plan_route(mask);
    bits &= mask;
#pragma GCC unroll 6
    for (unsigned round = 0; round < ROUNDS; round++)
        bits = (bits & ~plan.movers[round]) | (bits & plan.movers[round]) >> (1U << round);
    return bits;
}

__attribute__((always_inline)) static inline uint64_t deposit_word(uint64_t bits, uint64_t mask)
{
    const route plan = plan_route(mask);
#pragma GCC unroll 6
    for (unsigned round = ROUNDS; round-- > 0;)
        bits = (bits & ~plan.movers[round]) | (bits << (1U << round) & plan.movers[round]);
    return bits & mask;
}

#include "kernels/words.h"

const bm_kernel bm_kernel_portable = {"portable", false, pass, deposit, extract};
