// SPDX-License-Identifier: GPL-2.0
/* The workloads that time a transition. */

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "driver.h"

#define UNMARKED	"bench_unmarked"
#define REPLACE		"bench_replace"
#define BIG_TARGET	"bench_big_target"
#define BIG_PATCH	"bench_big_patch"
#define MAX_CPUS	8

static const char *row_name(const char *verb, const char *name)
{
	static char text[32];

	snprintf(text, sizeof(text), "%s_%s", verb, name);
	return text;
}

static void time_cycles(const char *target, const char *patch, int count, const char *name)
{
	for (int i = 0; sample_again(i); i++) {
		double took;

		report(row_name("enable", name), enable(patch, count));
		check_versions(target, count, 0);
		/* Let the sites become jumps, which the disable then has to undo. */
		sleep_ms(count / 5.0);
		took = disable(patch);
		report(row_name("disable", name), took);
		check_versions(target, 0, 0);
		report(row_name("remove", name), took + unload(patch));
	}
}

/*
 * The floor of a disable is to rewrite the sites once, here by running the
 * measurement @rewrite @times times. An enable also has to load the module.
 */
static void time_floors(const char *patch, const char *rewrite, int times, const char *name)
{
	for (int i = 0; i < SAMPLES; i++) {
		double took = 0;

		for (int j = 0; j < times; j++)
			took += measure_floor(rewrite);
		report_floor(row_name("disable", name), took);
		report_floor(row_name("enable", name), took + measure_bare_load(patch));
	}
}

static void one(void)
{
	time_cycles(TARGET, PATCH, 1, "1");
	time_floors(PATCH, "rewrite_1", 1, "1");
}

static void unmarked(void)
{
	time_cycles(TARGET, UNMARKED, 1, "unmarked");
}

static void spin(void)
{
	for (;;)
		asm volatile("");
}

static void busy(void)
{
	int cpus = sysconf(_SC_NPROCESSORS_ONLN);
	pid_t pids[MAX_CPUS];

	for (int cpu = 0; cpu < cpus && cpu < MAX_CPUS; cpu++) {
		pids[cpu] = spawn(spin);
		set_affinity(pids[cpu], cpu, cpu);
	}
	time_cycles(TARGET, PATCH, 1, "busy");
	time_floors(PATCH, "rewrite_1", 1, "busy");
	for (int cpu = 0; cpu < cpus && cpu < MAX_CPUS; cpu++)
		kill_and_wait(pids[cpu]);
}

/*
 * Time the end of a transition from the moment its last blocker leaves the patched
 * function. The waits are spread over a second, to even out the phase of a core's polling.
 */
static void after_blocker(void)
{
	const char *block = "/sys/module/" TARGET "/parameters/block";

	for (int i = 0; sample_again(i); i++) {
		write_file(block, "1");
		load(PATCH, "count=1 blocking=1");
		sleep_ms(2000 + 1000.0 * (2 * i % SAMPLES) / SAMPLES);
		if (strcmp(read_file("/sys/kernel/livepatch/" PATCH "/transition"), "1\n"))
			errx(1, "the blocker did not block");
		write_file(block, "0");
		wait_transition(PATCH);
		report("blocker", now_ms() - atof(read_parameter(TARGET, "left_ns")) / 1e6);
		check_versions(TARGET, 1, 0);
		disable(PATCH);
		unload(PATCH);
	}
}

static double kernel_bytes(void)
{
	const char *text;

	sleep_ms(1000);
	write_file("/proc/sys/vm/stat_refresh", "1");
	text = read_file("/proc/meminfo");
	return 1024 * (atof(strstr(text, "\nSlab:") + 6) + atof(strstr(text, "VmallocUsed:") + 12));
}

/*
 * Report the memory that a patch takes for each function, beyond its bare module, and
 * leave it enabled. This must run first in its boot, or it would reuse freed memory.
 */
static void measure_memory(const char *target, const char *patch, int count, const char *name)
{
	double before = kernel_bytes(), module;

	load(patch, "count=0");
	module = kernel_bytes() - before;
	unload(patch);

	before = kernel_bytes();
	enable(patch, count);
	report(row_name("memory", name), (kernel_bytes() - before - module) / count);
	check_versions(target, count, 0);
}

static void thousand(void)
{
	time_cycles(TARGET, PATCH, 1000, "1000");
	time_floors(PATCH, "rewrite_1000", 1, "1000");
}

/* This leaves a patch in force, so it comes last in its boot. */
static void replace(void)
{
	measure_memory(TARGET, PATCH, 1000, "1000");
	for (int i = 0; i < SAMPLES; i++)
		report_floor("replace", measure_floor("rewrite_1000") + measure_bare_load(REPLACE));
	for (int i = 0; sample_again(i); i++) {
		if (i) {
			unload(PATCH);
			disable(REPLACE);
			unload(REPLACE);
			enable(PATCH, 1000);
			sleep_ms(PAUSE_MS);
		}
		report("replace", enable(REPLACE, 500));
		check_versions(TARGET, 0, 500);
	}
}

static void big(void)
{
	load(BIG_TARGET, "");
	measure_memory(BIG_TARGET, BIG_PATCH, 10000, "10000");
	disable(BIG_PATCH);
	unload(BIG_PATCH);
	time_cycles(BIG_TARGET, BIG_PATCH, 10000, "10000");
	time_floors(BIG_PATCH, "rewrite_1000", 10, "10000");
}

const struct workload timed_workloads[] = {
	{ "one", one }, { "unmarked", unmarked }, { "busy", busy }, { "blocker", after_blocker },
	{ "thousand", thousand }, { "replace", replace }, { "big", big }, { }
};
