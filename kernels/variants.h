/* The kernels that kernel.c chooses from. */
#ifndef BM_KERNELS_VARIANTS_H
#define BM_KERNELS_VARIANTS_H

#include "kernels/kernel.h"

extern const bm_kernel bm_kernel_paper;
extern const bm_kernel bm_kernel_portable;
extern const bm_kernel bm_kernel_bmi2; /* on x86-64 only */

#endif
