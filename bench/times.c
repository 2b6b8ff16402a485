// SPDX-License-Identifier: GPL-2.0
/* The works that time a transition. */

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

static const char *row(const char *verb, const char *name)
{
	static char text[32];

	snprintf(text, sizeof(text), "%s_%s", verb, name);
	return text;
}

static void cycles(const char *target, const char *patch, int count, const char *name)
{
	for (int i = 0; sample_again(i); i++) {
		double took;

		report(row("enable", name), enable(patch, count));
		expect(target, count, 0);
		/* Until the sites have become jumps. */
		sleep_ms(count / 5.0);
		took = disable(patch);
		report(row("disable", name), took);
		expect(target, 0, 0);
		report(row("remove", name), took + unload(patch));
	}
}

/* An enable loads a module and rewrites its sites, @times as many as @rewrite has. */
static void floors(const char *patch, const char *rewrite, int times, const char *name)
{
	for (int i = 0; i < SAMPLES; i++) {
		double took = 0;

		for (int j = 0; j < times; j++)
			took += floor_of(rewrite);
		report_floor(row("disable", name), took);
		report_floor(row("enable", name), took + floor_of_loading(patch));
	}
}

static void one(void)
{
	cycles(TARGET, PATCH, 1, "1");
	floors(PATCH, "rewrite_1", 1, "1");
}

static void unmarked(void)
{
	cycles(TARGET, UNMARKED, 1, "unmarked");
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
		pin(pids[cpu], cpu, cpu);
	}
	cycles(TARGET, PATCH, 1, "busy");
	floors(PATCH, "rewrite_1", 1, "busy");
	for (int cpu = 0; cpu < cpus && cpu < MAX_CPUS; cpu++)
		reap(pids[cpu]);
}

/* The waits are spread over a second, so that no poll's phase decides the result. */
static void after_blocker(void)
{
	const char *block = "/sys/module/" TARGET "/parameters/block";

	for (int i = 0; sample_again(i); i++) {
		put(block, "1");
		load(PATCH, "count=1 blocking=1");
		sleep_ms(2000 + 1000.0 * (2 * i % SAMPLES) / SAMPLES);
		if (strcmp(get("/sys/kernel/livepatch/" PATCH "/transition"), "1\n"))
			errx(1, "the blocker did not block");
		put(block, "0");
		wait_transition(PATCH);
		report("blocker", now_ms() - atof(parameter(TARGET, "left_ns")) / 1e6);
		expect(TARGET, 1, 0);
		disable(PATCH);
		unload(PATCH);
	}
}

static double kernel_bytes(void)
{
	const char *text;

	sleep_ms(1000);
	put("/proc/sys/vm/stat_refresh", "1");
	text = get("/proc/meminfo");
	return 1024 * (atof(strstr(text, "\nSlab:") + 6) + atof(strstr(text, "VmallocUsed:") + 12));
}

/* Beside the same module with no patch. First in its boot, or freed memory is reused. */
static void memory(const char *target, const char *patch, int count, const char *name)
{
	double before = kernel_bytes(), module;

	load(patch, "count=0");
	module = kernel_bytes() - before;
	unload(patch);

	before = kernel_bytes();
	enable(patch, count);
	report(row("memory", name), (kernel_bytes() - before - module) / count);
	expect(target, count, 0);
}

static void thousand(void)
{
	cycles(TARGET, PATCH, 1000, "1000");
	floors(PATCH, "rewrite_1000", 1, "1000");
}

/* This leaves a patch in force, so it comes last in its boot. */
static void replace(void)
{
	memory(TARGET, PATCH, 1000, "1000");
	for (int i = 0; i < SAMPLES; i++)
		report_floor("replace", floor_of("rewrite_1000") + floor_of_loading(REPLACE));
	for (int i = 0; sample_again(i); i++) {
		if (i) {
			unload(PATCH);
			disable(REPLACE);
			unload(REPLACE);
			enable(PATCH, 1000);
			sleep_ms(PAUSE_MS);
		}
		report("replace", enable(REPLACE, 500));
		expect(TARGET, 0, 500);
	}
}

static void big(void)
{
	load(BIG_TARGET, "");
	memory(BIG_TARGET, BIG_PATCH, 10000, "10000");
	disable(BIG_PATCH);
	unload(BIG_PATCH);
	cycles(BIG_TARGET, BIG_PATCH, 10000, "10000");
	floors(BIG_PATCH, "rewrite_1000", 10, "10000");
}

const struct work timed_works[] = {
	{ "one", one }, { "unmarked", unmarked }, { "busy", busy }, { "blocker", after_blocker },
	{ "thousand", thousand }, { "replace", replace }, { "big", big }, { }
};
