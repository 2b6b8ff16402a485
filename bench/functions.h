/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The generated functions of a target or a patch: 1,000, or 10,000 with BIG.
 * Each returns the including file's VERSION, and is as long in every version.
 */
#ifndef BENCH_FUNCTIONS_H
#define BENCH_FUNCTIONS_H

#define VERSIONS 3
#define BENCH_FUNCTION static __attribute__((noipa)) int

struct bench_function {
	const char *name;
	int (*code)(void);
};

#ifdef BIG
#define TARGET "bench_big_target"
#include "functions-10000.h"
#else
#define TARGET "bench_target"
#include "functions-1000.h"
#endif

#endif
