// SPDX-License-Identifier: GPL-2.0
/* The workloads that time a transition. */

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

#define REPLACE		"bench_replace"
#define BIG_TARGET	"bench_big_target"
#define BIG_PATCH	"bench_big_patch"
#define VCPU		"bench_vcpu"
#define SECOND_CPU	"/sys/devices/system/cpu/cpu1/online"
#define MAX_CPUS	8
#define NR_STACKED	100
#define NAME_SIZE	48

/**
 * struct patch_kind - how the patches under test were built
 * @prefix: goes before the names of their rows
 * @patch: the module made from bench_patch.c
 * @stacked: the module made from bench_stacked.c
 */
struct patch_kind {
	const char *prefix, *patch, *stacked;
};

static const struct patch_kind marked = { "", PATCH, "bench_stacked" };
static const struct patch_kind unmarked = {
	"unmarked_", "bench_unmarked", "bench_stacked_unmarked"
};

static const struct patch_kind *kind = &marked;

/* Make the workloads that follow on the command line use patches from plain Kbuild. */
static void use_unmarked(void)
{
	kind = &unmarked;
}

static const char *row_name(const char *verb, const char *name)
{
	static char text[NAME_SIZE];

	snprintf(text, sizeof(text), "%s%s_%s", kind->prefix, verb, name);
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
	/* The mark does not change a floor, so both kinds of patch share one. */
	if (kind != &marked)
		return;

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
	time_cycles(TARGET, kind->patch, 1, "1");
	time_floors(PATCH, "rewrite_1", 1, "1");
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
	time_cycles(TARGET, kind->patch, 1, "busy");
	time_floors(PATCH, "rewrite_1", 1, "busy");
	for (int cpu = 0; cpu < cpus && cpu < MAX_CPUS; cpu++)
		kill_and_wait(pids[cpu]);
}

static void run_vcpu(void)
{
	for (;;)
		read_parameter(VCPU, "run");
}

/*
 * Time an enable while a virtual CPU has the last CPU to itself, as on a tuned
 * hypervisor. It is in no patched function, but its stack is never at rest.
 */
static void busy_vcpu(void)
{
	const char *workqueue_cpus = "/sys/devices/virtual/workqueue/cpumask";
	int last = sysconf(_SC_NPROCESSORS_ONLN) - 1;
	char *all_cpus = strdup(read_file(workqueue_cpus));

	load(VCPU, "");
	set_affinity(0, 0, 0);
	write_file(workqueue_cpus, "1");
	for (int i = 0; sample_again(i); i++) {
		pid_t pid = spawn(run_vcpu);

		set_affinity(pid, last, last);
		sleep_ms(PAUSE_MS);
		report("enable_vcpu", enable(PATCH, 1));
		check_versions(TARGET, 1, 0);
		if (waitpid(pid, NULL, WNOHANG))
			errx(1, "the virtual CPU stopped");
		/* Stock would need another 15 s to disable the patch with it running. */
		kill_and_wait(pid);
		disable(PATCH);
		unload(PATCH);
	}
	write_file(workqueue_cpus, all_cpus);
	set_affinity(0, 0, last);
	unload(VCPU);
	free(all_cpus);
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
	time_cycles(TARGET, kind->patch, 1000, "1000");
	time_floors(PATCH, "rewrite_1000", 1, "1000");
}

/*
 * Remove the cumulative patch that an earlier sample left enabled. No sample does
 * that itself, as stock takes only one and would need up to a minute for it.
 */
static void remove_cumulative(void)
{
	if (is_loaded(REPLACE)) {
		disable(REPLACE);
		unload(REPLACE);
	}
}

/* This leaves the cumulative patch enabled, so only replace() or stacked() may follow it. */
static void replace(void)
{
	if (kind == &marked) {
		measure_memory(TARGET, PATCH, 1000, "1000");
		for (int i = 0; i < SAMPLES; i++)
			report_floor("replace_1000",
				     measure_floor("rewrite_1000") + measure_bare_load(REPLACE));
	}
	for (int i = 0; sample_again(i); i++) {
		if (!is_loaded(kind->patch)) {
			remove_cumulative();
			enable(kind->patch, 1000);
			sleep_ms(PAUSE_MS);
		}
		report(row_name("replace", "1000"), enable(REPLACE, 500));
		check_versions(TARGET, 0, 500);
		unload(kind->patch);
	}
}

static const char *stacked_name(int nr)
{
	static char name[NAME_SIZE];

	snprintf(name, sizeof(name), "stacked_%02d", nr);
	return name;
}

/*
 * With two CPUs, each of stock's transitions waits for a poll or two, so building
 * the stack would take minutes. That part is not timed, and one CPU avoids the wait.
 */
static bool build_stack_on_one_cpu;

static void use_one_cpu_for_setup(void)
{
	build_stack_on_one_cpu = !access(SECOND_CPU, W_OK);
}

static void stack_patches(void)
{
	char args[NAME_SIZE];

	if (build_stack_on_one_cpu)
		write_file(SECOND_CPU, "0");
	for (int nr = 0; nr < NR_STACKED; nr++) {
		snprintf(args, sizeof(args), "function=bench_%04d", nr);
		load_as(kind->stacked, stacked_name(nr), args);
		wait_transition(stacked_name(nr));
	}
	if (build_stack_on_one_cpu)
		write_file(SECOND_CPU, "1");
	check_versions(TARGET, NR_STACKED, 0);
}

/*
 * Stack patches of one function each. Time a cumulative patch of all those functions,
 * and then the removal of the replaced modules. This too leaves that patch enabled.
 */
static void stacked(void)
{
	for (int i = 0; sample_again(i); i++) {
		double took = 0;

		remove_cumulative();
		stack_patches();
		sleep_ms(PAUSE_MS);
		report(row_name("replace", "stacked"), enable(REPLACE, NR_STACKED));
		check_versions(TARGET, 0, NR_STACKED);
		sleep_ms(PAUSE_MS);
		for (int nr = 0; nr < NR_STACKED; nr++)
			took += remove_module(stacked_name(nr));
		report(row_name("remove", "stacked"), took);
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
	{ "unmarked", use_unmarked },
	{ "one_cpu_setup", use_one_cpu_for_setup },
	{ "one", one },
	{ "busy", busy },
	{ "vcpu", busy_vcpu },
	{ "blocker", after_blocker },
	{ "thousand", thousand },
	{ "replace", replace },
	{ "stacked", stacked },
	{ "big", big },
	{ }
};
