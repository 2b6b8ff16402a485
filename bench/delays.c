// SPDX-License-Identifier: GPL-2.0
/* The workloads that measure how long a transition delays other tasks. */

#define _GNU_SOURCE
#include <err.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "driver.h"

#define THREAD_STACK	1024
#define PERIOD_US	500

static struct {
	int nr_threads, ready;
	double worst_ms;
} *shared;

static void note_delay(double ms)
{
	if (ms > shared->worst_ms)
		shared->worst_ms = ms;
}

/* Return the longest delay since the last call. The sleep lets a delay in progress end. */
static double take_worst_delay(void)
{
	double worst;

	sleep_ms(100);
	worst = shared->worst_ms;
	shared->worst_ms = 0;
	return worst;
}

static int sleeper(void *arg)
{
	for (;;)
		pause();
	return 0;
}

static void start_sleepers(void)
{
	int flags = CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD;
	char *stack = malloc((shared->nr_threads + 1L) * THREAD_STACK);

	for (int i = 1; i <= shared->nr_threads; i++) {
		if (!stack || clone(sleeper, stack + (long)i * THREAD_STACK, flags, NULL) < 0)
			err(1, "starting thread %d", i);
	}
	shared->ready = 1;
	sleeper(NULL);
}

static void forker(void)
{
	for (;;) {
		double start = now_ms();
		pid_t pid = spawn(NULL);

		note_delay(now_ms() - start);
		waitpid(pid, NULL, 0);
		usleep(2000);
	}
}

/* The sleeping threads are never stopped, so this must run last in its boot. */
static void among_threads(int nr, const char *enable_row, const char *fork_row)
{
	double took;
	pid_t pid;

	write_file("/proc/sys/kernel/pid_max", "400000");
	write_file("/proc/sys/kernel/threads-max", "400000");
	shared = alloc_shared(sizeof(*shared));
	shared->nr_threads = nr;
	pid = spawn(start_sleepers);
	while (!shared->ready) {
		if (waitpid(pid, NULL, WNOHANG))
			errx(1, "the sleepers did not start");
		sleep_ms(100);
	}
	pid = spawn(forker);
	sleep_ms(2000);

	for (int i = 0; i < SAMPLES; i++) {
		took = measure_floor("rewrite_100") + measure_floor("rewrite_100");
		took += measure_floor("walk");
		report_floor(enable_row, took + measure_bare_load(PATCH));
	}
	for (int i = 0; sample_again(i); i++) {
		if (i) {
			disable(PATCH);
			unload(PATCH);
		}
		take_worst_delay();
		took = enable(PATCH, 200);
		report(enable_row, took);
		report(fork_row, take_worst_delay());
		check_versions(TARGET, 200, 0);
		/* Stock would need half a minute to disable the patch for another sample. */
		if (took > 1000)
			break;
	}
	kill_and_wait(pid);
}

static void threads(void)
{
	among_threads(10000, "threads", "fork");
}

static void many_threads(void)
{
	among_threads(100000, "threads_100000", "fork_100000");
}

static void real_time_thread(void)
{
	const struct sched_param param = { .sched_priority = 90 };

	if (sched_setscheduler(0, SCHED_FIFO, &param))
		err(1, "sched_setscheduler");
	shared->ready = 1;
	for (;;) {
		double start = now_ms();

		usleep(PERIOD_US);
		note_delay(now_ms() - start - PERIOD_US / 1e3);
	}
}

/*
 * Report the real-time thread's longest delay while @count functions are patched and
 * unpatched. The floor is its longest delay on an idle system, over as long a time.
 */
static void measure_delay(int count, const char *row)
{
	for (int i = 0; sample_again(i); i++) {
		double took;

		take_worst_delay();
		took = -now_ms();
		enable(PATCH, count);
		check_versions(TARGET, count, 0);
		disable(PATCH);
		took += now_ms();
		report(row, take_worst_delay());
		check_versions(TARGET, 0, 0);
		unload(PATCH);

		take_worst_delay();
		sleep_ms(took < 1000 ? took : 1000);
		report_floor(row, take_worst_delay());
	}
}

static void real_time(void)
{
	int last = sysconf(_SC_NPROCESSORS_ONLN) - 1;
	pid_t pid;

	shared = alloc_shared(sizeof(*shared));
	pid = spawn(real_time_thread);
	set_affinity(pid, last, last);
	set_affinity(0, 0, last - 1);
	sleep_ms(PAUSE_MS);
	if (!shared->ready)
		errx(1, "the real-time thread did not start");
	measure_delay(1, "delay_1");
	measure_delay(100, "delay_100");
	kill_and_wait(pid);
	set_affinity(0, 0, last);
}

const struct workload delay_workloads[] = {
	{ "threads", threads }, { "many_threads", many_threads }, { "real_time", real_time }, { }
};
