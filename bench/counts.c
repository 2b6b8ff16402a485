// SPDX-License-Identifier: GPL-2.0
/* The works that count instructions. They need one CPU, and -icount shift=0. */

#include <err.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

#define SHADOW	"bench_shadow"
#define SYSCALL	"bench_syscall"

static double cost(const char *module, const char *name)
{
	return atof(parameter(module, name)) / 1000;
}

static void call(void)
{
	double before = cost(TARGET, "call_cost");

	enable(PATCH, 1);
	sleep_ms(PAUSE_MS);
	expect(TARGET, 1, 0);
	report("call", cost(TARGET, "call_cost") - before);
	disable(PATCH);
	unload(PATCH);
}

/* The best of several runs, each shorter than a tick, has no interrupt in it. */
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
	if (getppid() == parent || getppid() != getsid(parent))
		errx(1, "the wrong getppid() ran");
	report("syscall", getppid_cost());
	disable(SYSCALL);
	unload(SYSCALL);
}

static void shadow(void)
{
	load(SHADOW, "entries=1000");
	report("shadow_1000", cost(SHADOW, "get"));
	report("shadow_alloc", cost(SHADOW, "alloc"));
	report("shadow_free", cost(SHADOW, "free"));
	report_floor("shadow_alloc", cost(SHADOW, "floor_alloc"));
	report_floor("shadow_free", cost(SHADOW, "floor_free"));
	unload(SHADOW);
}

static void million(void)
{
	load(SHADOW, "entries=1000000");
	report("shadow_1000000", cost(SHADOW, "get"));
	unload(SHADOW);
}

static void yielder(void)
{
	for (;;)
		sched_yield();
}

/* With a settled patch in force. */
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
	reap(pid);
	disable(PATCH);
	unload(PATCH);
}

const struct work counted_works[] = {
	{ "call", call }, { "syscall", system_call }, { "shadow", shadow }, { "million", million },
	{ "idle", idle }, { }
};
