// SPDX-License-Identifier: GPL-2.0
/*
 * The steps that the workloads share. They use only the sysfs files that stock
 * has, and poll them each millisecond, so that both cores are driven alike.
 */

#define _GNU_SOURCE
#include <err.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "driver.h"

#define PATH_SIZE	128
#define SAMPLING_MS	12000

double now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

void sleep_ms(double ms)
{
	for (double end = now_ms() + ms; ms > 0; ms = end - now_ms())
		usleep(ms * 1000);
}

void report(const char *row, double value)
{
	printf("result %s %.3f\n", row, value);
	fflush(stdout);
}

void report_floor(const char *row, double value)
{
	char name[PATH_SIZE];

	snprintf(name, sizeof(name), "floor_%s", row);
	report(name, value);
}

/* True if a row with @taken samples needs another. A time limit spares the slow rows. */
bool sample_again(int taken)
{
	static double start;

	if (!taken)
		start = now_ms();
	return taken < SAMPLES && now_ms() - start < SAMPLING_MS;
}

pid_t spawn(void (*fn)(void))
{
	pid_t pid = fork();

	if (pid < 0)
		err(1, "fork");
	if (!pid) {
		if (fn)
			fn();
		_exit(0);
	}
	return pid;
}

void kill_and_wait(pid_t pid)
{
	kill(pid, SIGKILL);
	waitpid(pid, NULL, 0);
}

/* Let @pid run only on the CPUs from @first to @last. */
void set_affinity(pid_t pid, int first, int last)
{
	cpu_set_t set;

	CPU_ZERO(&set);
	for (int cpu = first; cpu <= last; cpu++)
		CPU_SET(cpu, &set);
	if (sched_setaffinity(pid, sizeof(set), &set))
		err(1, "sched_setaffinity");
}

/* Allocate zeroed memory that stays shared with child processes. */
void *alloc_shared(size_t size)
{
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (memory == MAP_FAILED)
		err(1, "mmap");
	return memory;
}

const char *read_file(const char *path)
{
	static char text[4096];
	int fd = open(path, O_RDONLY);
	ssize_t len = read(fd, text, sizeof(text) - 1);

	if (len < 0)
		err(1, "reading %s", path);
	close(fd);
	text[len] = '\0';
	return text;
}

void write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY);

	if (write(fd, text, strlen(text)) < 0)
		err(1, "writing %s", path);
	close(fd);
}

const char *read_parameter(const char *module, const char *name)
{
	char path[PATH_SIZE];

	snprintf(path, sizeof(path), "/sys/module/%s/parameters/%s", module, name);
	return read_file(path);
}

void load(const char *module, const char *args)
{
	char path[PATH_SIZE];
	int fd;

	snprintf(path, sizeof(path), "%s.ko", module);
	fd = open(path, O_RDONLY);
	if (syscall(SYS_finit_module, fd, args, 0))
		err(1, "loading %s", path);
	close(fd);
}

/* Load a copy of @module that is called @name, which must be no longer than @module. */
void load_as(const char *module, const char *name, const char *args)
{
	size_t len = strlen(module) + 1;
	char path[PATH_SIZE], *image, *at;
	struct stat file;
	int fd;

	snprintf(path, sizeof(path), "%s.ko", module);
	fd = open(path, O_RDONLY);
	if (fstat(fd, &file))
		err(1, "opening %s", path);
	image = mmap(NULL, file.st_size, PROT_READ | PROT_WRITE, MAP_PRIVATE, fd, 0);
	if (image == MAP_FAILED)
		err(1, "mapping %s", path);

	/* The name is in the struct module and in .modinfo. */
	for (at = image; (at = memmem(at, image + file.st_size - at, module, len)); at += len) {
		memset(at, 0, len);
		snprintf(at, len, "%s", name);
	}
	if (syscall(SYS_init_module, image, file.st_size, args))
		err(1, "loading %s as %s", path, name);
	munmap(image, file.st_size);
	close(fd);
}

bool is_loaded(const char *module)
{
	char path[PATH_SIZE];

	snprintf(path, sizeof(path), "/sys/module/%s", module);
	return !access(path, F_OK);
}

static void wait_until_zero(const char *dir, const char *name, const char *file)
{
	char path[PATH_SIZE];

	snprintf(path, sizeof(path), "%s/%s/%s", dir, name, file);
	while (strcmp(read_file(path), "0\n"))
		usleep(1000);
}

/* Remove @module as soon as it is unused, and return the ms that this took. */
double remove_module(const char *module)
{
	double start = now_ms();

	wait_until_zero("/sys/module", module, "refcnt");
	if (syscall(SYS_delete_module, module, 0))
		err(1, "removing %s", module);
	return now_ms() - start;
}

/* Like remove_module(), with a pause that keeps one sample's grace periods out of the next. */
double unload(const char *module)
{
	double took = remove_module(module);

	sleep_ms(PAUSE_MS);
	return took;
}

/* Run the measurement @name of bench_floor.c once, and return its time in ms. */
double measure_floor(const char *name)
{
	return atof(read_parameter(FLOOR, name)) / 1e6;
}

/* Return the ms that a patch's module takes to load when it enables no patch. */
double measure_bare_load(const char *patch)
{
	double took = -now_ms();

	load(patch, "count=0");
	took += now_ms();
	unload(patch);
	return took;
}

void wait_transition(const char *patch)
{
	wait_until_zero("/sys/kernel/livepatch", patch, "transition");
}

double enable(const char *patch, int count)
{
	double start = now_ms();
	char args[32];

	snprintf(args, sizeof(args), "count=%d", count);
	load(patch, args);
	wait_transition(patch);
	return now_ms() - start;
}

double disable(const char *patch)
{
	char path[PATH_SIZE];
	double start;

	sleep_ms(PAUSE_MS);
	snprintf(path, sizeof(path), "/sys/kernel/livepatch/%s/enabled", patch);
	start = now_ms();
	write_file(path, "0");
	wait_until_zero("/sys/module", patch, "refcnt");
	return now_ms() - start;
}

/* Check how many of the target's functions run the first patch, and how many the second. */
void check_versions(const char *target, int first, int second)
{
	const char *text = read_parameter(target, "versions");
	int have[2];

	if (sscanf(text, "%*d %d %d", &have[0], &have[1]) != 2 ||
	    have[0] != first || have[1] != second)
		errx(1, "the wrong code ran: expected %d and %d, counted %s", first, second, text);
}
