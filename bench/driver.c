// SPDX-License-Identifier: GPL-2.0
/* The benchmark's works. Each prints lines of "result ROW VALUE". usage: driver WORK... */

#define _GNU_SOURCE
#include <err.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

#define TARGET		"bench_target"
#define PATCH		"bench_patch"
#define REPLACE		"bench_replace"
#define SAMPLES		5
#define MAX_CPUS	8
#define THREAD_STACK	1024

static pid_t spawn(void (*fn)(void))
{
	pid_t pid = fork();

	if (pid < 0)
		err(1, "fork");
	if (!pid) {
		fn();
		_exit(0);
	}
	return pid;
}

static void reap(pid_t pid)
{
	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
}

static void cycle(const char *target, const char *patch, int count, const char *enable_row,
		  const char *disable_row)
{
	report(enable_row, enable(patch, count));
	expect(target, count, 0);
	report(disable_row, disable(patch));
	expect(target, 0, 0);
	unload(patch);
}

static void one(void)
{
	for (int i = 0; i < SAMPLES; i++)
		cycle(TARGET, PATCH, 1, "enable_1", "disable_1");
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
		cpu_set_t set;

		CPU_ZERO(&set);
		CPU_SET(cpu, &set);
		pids[cpu] = spawn(spin);
		if (sched_setaffinity(pids[cpu], sizeof(set), &set))
			err(1, "sched_setaffinity");
	}
	for (int i = 0; i < SAMPLES; i++)
		cycle(TARGET, PATCH, 1, "enable_1_busy", "disable_1_busy");
	for (int cpu = 0; cpu < cpus && cpu < MAX_CPUS; cpu++)
		reap(pids[cpu]);
}

/* The waits are spread over a second, so that no poll's phase decides the result. */
static void after_blocker(void)
{
	const char *block = "/sys/module/" TARGET "/parameters/block";

	for (int i = 0; i < SAMPLES; i++) {
		put(block, "1");
		load(PATCH, "count=1 blocking=1");
		sleep_ms(2000 + 1000.0 * i / SAMPLES);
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
static void memory(const char *target, const char *patch, int count, const char *row)
{
	double before = kernel_bytes(), module;

	load(patch, "count=0");
	module = kernel_bytes() - before;
	unload(patch);

	before = kernel_bytes();
	enable(patch, count);
	report(row, (kernel_bytes() - before - module) / count);
	expect(target, count, 0);
}

static void thousand(void)
{
	cycle(TARGET, PATCH, 1000, "enable_1000", "disable_1000");
}

/* This leaves a patch in force, so it comes last in its boot. */
static void replace(void)
{
	memory(TARGET, PATCH, 1000, "memory");
	report("replace", enable(REPLACE, 500));
	expect(TARGET, 0, 500);
}

static void big(void)
{
	double start;

	load("bench_big_target", "");
	memory("bench_big_target", "bench_big_patch", 10000, "memory_10000");
	disable("bench_big_patch");
	unload("bench_big_patch");
	cycle("bench_big_target", "bench_big_patch", 10000, "enable_10000", "disable_10000");

	/* The loader's own share, which grows with the square of a module's functions. */
	start = now_ms();
	load("bench_big_patch", "count=0");
	report("load_10000", now_ms() - start);
}

/* Shared with the children. */
static struct {
	int nr_threads, ready;
	double worst_fork_ms;
} *shared;

static int sleeper(void *arg)
{
	for (;;)
		syscall(SYS_pause);
	return 0;
}

static void start_sleepers(void)
{
	int flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
	char *stack = malloc((shared->nr_threads + 1L) * THREAD_STACK);

	/* The first call resolves the symbol, which takes more stack than a sleeper has. */
	syscall(SYS_getpid);
	for (int i = 1; i <= shared->nr_threads; i++) {
		if (!stack || clone(sleeper, stack + (long)i * THREAD_STACK, flags, NULL) < 0)
			err(1, "starting thread %d", i);
	}
	shared->ready = 1;
	sleeper(NULL);
}

static void nothing(void)
{
}

static void forker(void)
{
	for (;;) {
		double took = -now_ms();
		pid_t pid = spawn(nothing);

		took += now_ms();
		if (took > shared->worst_fork_ms)
			shared->worst_fork_ms = took;
		waitpid(pid, NULL, 0);
		usleep(2000);
	}
}

/* The sleepers stay, so this comes last in its boot. */
static void among_threads(int nr, const char *enable_row, const char *fork_row)
{
	pid_t pid;

	put("/proc/sys/kernel/pid_max", "400000");
	put("/proc/sys/kernel/threads-max", "400000");
	shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		      -1, 0);
	if (shared == MAP_FAILED)
		err(1, "mmap");
	shared->nr_threads = nr;
	pid = spawn(start_sleepers);
	while (!shared->ready) {
		if (waitpid(pid, NULL, WNOHANG))
			errx(1, "the sleepers did not start");
		sleep_ms(100);
	}
	pid = spawn(forker);
	sleep_ms(2000);

	shared->worst_fork_ms = 0;
	report(enable_row, enable(PATCH, 200));
	/* A fork that was held up to the end has yet to report. */
	sleep_ms(100);
	report(fork_row, shared->worst_fork_ms);
	expect(TARGET, 200, 0);
	reap(pid);
}

static void threads(void)
{
	among_threads(10000, "threads", "fork");
}

static void many_threads(void)
{
	among_threads(100000, "threads_100000", "fork_100000");
}

/* The works from here on count instructions: they need one CPU, and -icount shift=0. */
static void call(void)
{
	double before = atof(parameter(TARGET, "call_cost"));

	enable(PATCH, 1);
	sleep_ms(500);
	expect(TARGET, 1, 0);
	report("call", (atof(parameter(TARGET, "call_cost")) - before) / 1000);
	disable(PATCH);
	unload(PATCH);
}

static void shadow_among(const char *args, const char *row)
{
	load("bench_shadow", args);
	report(row, atof(parameter("bench_shadow", "cost")) / 1000);
	unload("bench_shadow");
}

static void shadow(void)
{
	shadow_among("entries=1000", "shadow_1000");
	shadow_among("entries=1000000", "shadow_1000000");
}

/* With a settled patch in force. */
static void idle(void)
{
	const int rounds = 500;
	double start;
	pid_t pid;

	enable(PATCH, 1);
	sleep_ms(500);
	for (int i = 0; i < SAMPLES; i++) {
		start = now_ms();
		for (int j = 0; j < rounds; j++)
			waitpid(spawn(nothing), NULL, 0);
		report("fork_exit", (now_ms() - start) * 1e6 / rounds);
	}

	pid = fork();
	if (pid < 0)
		err(1, "fork");
	while (!pid)
		sched_yield();
	for (int i = 0; i < SAMPLES; i++) {
		start = now_ms();
		for (int j = 0; j < 20 * rounds; j++)
			sched_yield();
		report("yield", (now_ms() - start) * 1e6 / (20 * rounds));
	}
	reap(pid);
	disable(PATCH);
	unload(PATCH);
}

static const struct {
	const char *name;
	void (*run)(void);
} works[] = {
	{ "one", one }, { "busy", busy }, { "blocker", after_blocker }, { "thousand", thousand },
	{ "replace", replace }, { "big", big }, { "threads", threads },
	{ "many_threads", many_threads }, { "call", call }, { "shadow", shadow }, { "idle", idle },
};

int main(int argc, char **argv)
{
	const size_t nr_works = sizeof(works) / sizeof(*works);

	load(TARGET, "");
	sleep_ms(500);
	for (int arg = 1; arg < argc; arg++) {
		size_t i = 0;

		while (i < nr_works && strcmp(works[i].name, argv[arg]))
			i++;
		if (i == nr_works)
			errx(1, "no work is called '%s'", argv[arg]);
		works[i].run();
	}
	return 0;
}
