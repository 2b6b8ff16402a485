/* SPDX-License-Identifier: GPL-2.0 */
/* The steps that the benchmark's works are made of. Any failure ends the program. */
#ifndef BENCH_DRIVER_H
#define BENCH_DRIVER_H

double now_ms(void);
void sleep_ms(double ms);
void report(const char *row, double value);

const char *get(const char *path);
void put(const char *path, const char *text);
const char *parameter(const char *module, const char *name);

void load(const char *module, const char *args);
void unload(const char *module);
void wait_transition(const char *patch);
double enable(const char *patch, int count);
double disable(const char *patch);
void expect(const char *target, int first, int second);

#endif
