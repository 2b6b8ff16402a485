// SPDX-License-Identifier: GPL-2.0
/*
 * Read and write a patch's sysfs files from several threads, while its module is removed and
 * loaded again as fast as possible. Fails on any unexpected errno.
 */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define NR_THREADS 4
#define COUNT(array) (sizeof(array) / sizeof(*(array)))

/* A NULL value means a read. */
static const struct {
	const char *file, *value;
	bool keeps_loaded;
} uses[] = {
	{ "enabled", "0", false },	{ "enabled", "1", true },
	{ "keep", "0", false },		{ "keep", "1", true },
	{ "deadline_ms", "0", false },	{ "deadline_ms", "1", true },
	{ "force", "1", false },	{ "signal", "1", false },
	{ "blockers", NULL, false },	{ "pending", NULL, false },
	{ "stack_order", NULL, false },	{ "outcome", NULL, false },
};

static const char *name, *probe;
static atomic_uint accepted, refused, since_load;
static atomic_bool done;

/* Write @value to @path, or read @path if @value is NULL. Returns 0 or an errno. */
static int use(const char *path, const char *value)
{
	int fd = open(path, value ? O_WRONLY : O_RDONLY), error = 0;
	char text[4096];

	if (fd < 0)
		return errno;
	if ((value ? write(fd, value, strlen(value)) : read(fd, text, sizeof(text))) < 0)
		error = errno;
	close(fd);
	return error;
}

static void *race(void *arg)
{
	unsigned int seed = (unsigned long)arg;
	char path[PATH_MAX];

	while (!done) {
		int i = rand_r(&seed) % COUNT(uses), error;

		/* Make writes that keep the module loaded ever rarer, so that it can be removed. */
		if (uses[i].keeps_loaded && rand_r(&seed) % (1 + since_load++ / 4))
			continue;
		snprintf(path, sizeof(path), "/sys/kernel/livepatch/%s/%s", name, uses[i].file);
		error = use(path, uses[i].value);
		if (!error)
			accepted++;
		else if (error == ENODEV || (uses[i].value && (error == EINVAL || error == EBUSY)))
			refused++;
		else if (error != ENOENT)
			errx(1, "%s: %s", path, strerror(error));
		if (use(probe, NULL))
			errx(1, "cannot read %s", probe);
		usleep(rand_r(&seed) % 10000);
	}
	return NULL;
}

static void load(int fd, const char *parameters)
{
	if (syscall(SYS_finit_module, fd, parameters, 0))
		err(1, "loading %s", name);
	since_load = 0;
}

int main(int argc, char **argv)
{
	pthread_t threads[NR_THREADS];
	int fd;

	if (argc != 6)
		errx(2, "usage: klpt_race NAME FILE.ko PARAMETERS FILE-THAT-CALLS-THE-PATCH LOADS");
	name = argv[1];
	probe = argv[4];
	fd = open(argv[2], O_RDONLY);
	if (fd < 0)
		err(1, "%s", argv[2]);
	for (long i = 0; i < NR_THREADS; i++) {
		if (pthread_create(&threads[i], NULL, race, (void *)i))
			errx(1, "cannot start a thread");
	}
	load(fd, argv[3]);
	for (int loads = atoi(argv[5]); loads > 1; loads--) {
		while (syscall(SYS_delete_module, name, O_NONBLOCK)) {
			if (errno != EWOULDBLOCK)
				err(1, "removing %s", name);
			usleep(500);
		}
		load(fd, argv[3]);
	}
	done = true;
	for (int i = 0; i < NR_THREADS; i++)
		pthread_join(threads[i], NULL);
	printf("# %u uses accepted, %u refused\n", accepted, refused);
	return !accepted || !refused;
}
