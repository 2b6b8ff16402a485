/* SPDX-License-Identifier: GPL-2.0 */
/* The benchmark's works, and the steps that they are made of. Any failure ends the program. */
#ifndef BENCH_DRIVER_H
#define BENCH_DRIVER_H

#include <stdbool.h>
#include <sys/types.h>

#define TARGET		"bench_target"
#define PATCH		"bench_patch"
#define FLOOR		"bench_floor"
#define SAMPLES		5
#define PAUSE_MS	300

struct work {
	const char *name;
	void (*run)(void);
};

/* Each list ends with an empty entry. */
extern const struct work timed_works[], delay_works[], counted_works[];

double now_ms(void);
void sleep_ms(double ms);
void report(const char *row, double value);
void report_floor(const char *row, double value);
bool sample_again(int taken);

pid_t spawn(void (*fn)(void));
void reap(pid_t pid);
void pin(pid_t pid, int first, int last);
void *share(size_t size);

const char *get(const char *path);
void put(const char *path, const char *text);
const char *parameter(const char *module, const char *name);

void load(const char *module, const char *args);
double unload(const char *module);
double floor_of(const char *name);
double floor_of_loading(const char *patch);
void wait_transition(const char *patch);
double enable(const char *patch, int count);
double disable(const char *patch);
void expect(const char *target, int first, int second);

#endif
