/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The benchmark's workloads, and the steps that they share. Any failure ends the program.
 *
 * A row is a line of the benchmark's table. Its floor is the cost of the work
 * that any livepatch core would have to do for it.
 */
#ifndef BENCH_DRIVER_H
#define BENCH_DRIVER_H

#include <stdbool.h>
#include <sys/types.h>

#define TARGET		"bench_target"
#define PATCH		"bench_patch"
#define FLOOR		"bench_floor"
#define SAMPLES		5
#define PAUSE_MS	300

struct workload {
	const char *name;
	void (*run)(void);
};

/* Each list ends with an empty entry. */
extern const struct workload timed_workloads[], delay_workloads[], counted_workloads[];

double now_ms(void);
void sleep_ms(double ms);
void report(const char *row, double value);
void report_floor(const char *row, double value);
bool sample_again(int taken);

pid_t spawn(void (*fn)(void));
void kill_and_wait(pid_t pid);
void set_affinity(pid_t pid, int first, int last);
void *alloc_shared(size_t size);

const char *read_file(const char *path);
void write_file(const char *path, const char *text);
const char *read_parameter(const char *module, const char *name);

void load(const char *module, const char *args);
void load_as(const char *module, const char *name, const char *args);
bool is_loaded(const char *module);
double remove_module(const char *module);
double unload(const char *module);
double measure_floor(const char *name);
double measure_bare_load(const char *patch);
void wait_transition(const char *patch);
/* Load @patch to replace @count functions, and wait for its transition. Returns the time in ms. */
double enable(const char *patch, int count);
double disable(const char *patch);
void check_versions(const char *target, int first, int second);

#endif
