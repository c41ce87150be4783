// Wider vector instructions, where the processor turns out to have them. Fused multiply-adds stay
// off and the order of every sum is fixed, so results are the same with and without.
#ifndef TAILRISK_NUMERIC_WIDE_H
#define TAILRISK_NUMERIC_WIDE_H

#include <cstring>

#include "numeric/types.h"

namespace tailrisk {

using WideLanes = double __attribute__((vector_size(32)));

// A copy, since the numbers are not aligned as lanes are.
inline void load_lanes(const double* from, WideLanes& to) { std::memcpy(&to, from, sizeof to); }

// The compilers for Windows do not align the stack for these instructions.
#if defined(__x86_64__) && !defined(_WIN32)
template <class Work>
__attribute__((target("avx2"), flatten)) void run_with_avx2(Work work) {
  work();
}

template <class Work>
void run_wide(Work work) {
  __builtin_cpu_supports("avx2") ? run_with_avx2(work) : work();
}
#else
template <class Work>
void run_wide(Work work) {
  work();
}
#endif

// step(0), ..., step(size - 1), none of which may read what another writes.
template <class Step>
void for_each_wide(Index size, Step step) {
  run_wide([=] {
#ifdef _OPENMP
#pragma omp simd
#endif
    for (Index t = 0; t < size; ++t) {
      step(t);
    }
  });
}

}  // namespace tailrisk

#endif
