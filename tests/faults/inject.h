/* Makes one call of the program fail, or sends it a signal there. tests.cmake lists the calls. */
#ifndef TESTS_FAULTS_INJECT_H
#define TESTS_FAULTS_INJECT_H

#include <stdint.h>

typedef enum { ALLOCATIONS = 1, READS = 2, WRITES = 4 } call_kind;

typedef struct {
    unsigned kinds; /* of the calls that are counted */
    int cause;      /* the errno value that the chosen call fails with, or */
    int signal;     /* what arrives before it */
    uint64_t chosen;
    _Atomic uint64_t calls;
} fault;

/* NULL for none. */
extern fault *injected;

#endif
