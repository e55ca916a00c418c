/* The word kernel on the pdep and pext instructions of x86-64. */
#include "kernels/variants.h"

#ifdef __x86_64__

#include <immintrin.h>

#define WORD_TARGET  __attribute__((target("bmi,bmi2")))
#define deposit_word _pdep_u64
#define extract_word _pext_u64

#include "kernels/words.h"

const bm_kernel bm_kernel_bmi2 = {"bmi2", false, pass, deposit, extract};

#endif
