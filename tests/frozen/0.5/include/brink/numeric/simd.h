/* Run-time dispatch for loops under `#pragma omp simd`. Compile with -fopenmp-simd. */
#ifndef BRINK_NUMERIC_SIMD_H
#define BRINK_NUMERIC_SIMD_H

#include <math.h>

#if defined(__x86_64__) && defined(__GLIBC__) && __GNUC__ >= 12 && !defined(__clang__) &&          \
    !defined(__cplusplus)

/* Compiles a static function for AVX-512, AVX2 with FMA, and plain x86-64. */
#define BRINK_VECTORISED                                                                           \
  __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))

/* These reach glibc's vector versions, which differ from the scalar ones by a few ulp. Keep the
 * argument of exp above -700: underflow is slow. */
#pragma omp declare simd notinbranch
double exp(double);
#pragma omp declare simd notinbranch
double log(double);
#pragma omp declare simd notinbranch
double sin(double);
#pragma omp declare simd notinbranch
double cos(double);
#if __GLIBC_PREREQ(2, 35)
#pragma omp declare simd notinbranch
double erfc(double);
#pragma omp declare simd notinbranch
double tanh(double);
#endif

#else
#define BRINK_VECTORISED
#endif

#endif
