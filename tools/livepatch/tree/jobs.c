// SPDX-License-Identifier: GPL-2.0
/* One thread for each CPU takes the next job from a shared counter. */
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <time.h>

#include "base/memory.h"
#include "base/message.h"
#include "tree/jobs.h"

#define PROGRESS_SECONDS 5

struct queue {
	const char *title;
	int (*job)(void *context, size_t i);
	void *context;
	size_t n;

	pthread_mutex_t lock;	/* protects all members below */
	size_t next, done, failed;
	int status;
	time_t shown;
};

unsigned int nr_cores(void)
{
	cpu_set_t set;

	return sched_getaffinity(0, sizeof(set), &set) ? 1 : CPU_COUNT(&set);
}

static void finish(struct queue *queue, size_t i, int status)
{
	if (status && (!queue->status || i < queue->failed)) {
		queue->status = status;
		queue->failed = i;
	}
	if (++queue->done < queue->n && time(NULL) - queue->shown >= PROGRESS_SECONDS) {
		queue->shown = time(NULL);
		note("%s: %zu%%", queue->title, 100 * queue->done / queue->n);
	}
}

static void *work(void *data)
{
	struct queue *queue = data;

	pthread_mutex_lock(&queue->lock);
	while (!queue->status && queue->next < queue->n) {
		size_t i = queue->next++;
		int status;

		pthread_mutex_unlock(&queue->lock);
		status = queue->job(queue->context, i);
		pthread_mutex_lock(&queue->lock);
		finish(queue, i, status);
	}
	pthread_mutex_unlock(&queue->lock);
	return NULL;
}

int run_jobs(const char *title, size_t n, int (*job)(void *context, size_t i), void *context)
{
	struct queue queue = {
		title, job, context, n, PTHREAD_MUTEX_INITIALIZER, .shown = time(NULL),
	};
	size_t wanted = nr_cores() < n ? nr_cores() : n, started = 0;
	AUTO_FREE pthread_t *threads = xzalloc(wanted * sizeof(*threads));

	while (started + 1 < wanted && !pthread_create(&threads[started], NULL, work, &queue))
		started++;
	work(&queue);
	while (started)
		pthread_join(threads[--started], NULL);
	return queue.status;
}
