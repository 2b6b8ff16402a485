// SPDX-License-Identifier: GPL-2.0
/*
 * The workloads that count instructions. They need one CPU and QEMU's -icount shift=0,
 * under which each instruction advances the guest's clock by a nanosecond.
 */

#include <err.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

#define SHADOW	"bench_shadow"
#define SYSCALL	"bench_syscall"

/* Return the instructions for one call. The module's parameter gives the time for a thousand. */
static double read_cost(const char *module, const char *name)
{
	return atof(read_parameter(module, name)) / 1000;
}

/* Count the instructions that patching a function adds to each call of it. */
static void call(void)
{
	double before = read_cost(TARGET, "call_cost");

	enable(PATCH, 1);
	/* The core turns a site into a direct jump only some time after the transition. */
	sleep_ms(PAUSE_MS);
	check_versions(TARGET, 1, 0);
	report("call", read_cost(TARGET, "call_cost") - before);
	disable(PATCH);
	unload(PATCH);
}

/* Each run is shorter than a tick, so the fastest of several has no interrupt in it. */
static double getppid_cost(void)
{
	const int calls = 2000;
	double least = 1e9;

	for (int i = 0; i < 20; i++) {
		double took = -now_ms();

		for (int j = 0; j < calls; j++)
			getppid();
		took += now_ms();
		if (took < least)
			least = took;
	}
	return least * 1e6 / calls;
}

static void system_call(void)
{
	pid_t parent = getppid();

	report_floor("syscall", getppid_cost());
	load(SYSCALL, "");
	wait_transition(SYSCALL);
	sleep_ms(PAUSE_MS);
	/* The replacement returns the parent's session ID, which shows that it ran. */
	if (getppid() == parent || getppid() != getsid(parent))
		errx(1, "the wrong getppid() ran");
	report("syscall", getppid_cost());
	disable(SYSCALL);
	unload(SYSCALL);
}

static void shadow(void)
{
	load(SHADOW, "entries=1000");
	report("shadow_1000", read_cost(SHADOW, "get"));
	report("shadow_alloc", read_cost(SHADOW, "alloc"));
	report("shadow_free", read_cost(SHADOW, "free"));
	report_floor("shadow_alloc", read_cost(SHADOW, "floor_alloc"));
	report_floor("shadow_free", read_cost(SHADOW, "floor_free"));
	unload(SHADOW);
}

static void million(void)
{
	load(SHADOW, "entries=1000000");
	report("shadow_1000000", read_cost(SHADOW, "get"));
	unload(SHADOW);
}

static void yielder(void)
{
	for (;;)
		sched_yield();
}

/* Count fork and sched_yield() with a patch enabled and no transition open. */
static void idle(void)
{
	const int rounds = 200;
	double start;
	pid_t pid;

	enable(PATCH, 1);
	sleep_ms(PAUSE_MS);
	for (int i = 0; i < SAMPLES; i++) {
		start = now_ms();
		for (int j = 0; j < rounds; j++)
			waitpid(spawn(NULL), NULL, 0);
		report("fork_exit", (now_ms() - start) * 1e6 / rounds);
	}

	pid = spawn(yielder);
	for (int i = 0; i < SAMPLES; i++) {
		start = now_ms();
		for (int j = 0; j < 20 * rounds; j++)
			sched_yield();
		report("yield", (now_ms() - start) * 1e6 / (20 * rounds));
	}
	kill_and_wait(pid);
	disable(PATCH);
	unload(PATCH);
}

const struct workload counted_workloads[] = {
	{ "call", call }, { "syscall", system_call }, { "shadow", shadow }, { "million", million },
	{ "idle", idle }, { }
};
