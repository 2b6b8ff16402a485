// SPDX-License-Identifier: GPL-2.0
/* Objects with a life cycle, for the checks of older objects. This code is compiled but not run. */
#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "subject.h"

struct session {
	struct kref users;
	struct mutex lock;	/* taken only by the tests' edits */
	struct list_head node;
	char *label;
	int id;
	long bytes;
	struct work_struct spare;
};

struct tally {
	int sum;
};

#define SESSION_BUSY	4

static LIST_HEAD(sessions);

int __init set_up_library(void)
{
	return 10;
}

static void free_session(struct kref *users)
{
	kfree(container_of(users, struct session, users));
}

static noinline struct session *open_session(int id)
{
	struct session *session = kzalloc(sizeof(*session), GFP_KERNEL);

	if (!session)
		return NULL;
	kref_init(&session->users);
	mutex_init(&session->lock);
	session->id = id;
	return session;
}

static noinline void begin_io(struct session *session)
{
	session->id |= SESSION_BUSY;
	session->bytes++;
}

static noinline void end_io(struct session *session)
{
	if (session->id & SESSION_BUSY)
		session->bytes += 2;
}

static noinline void close_session(struct session *session)
{
	kref_put(&session->users, free_session);
}

static noinline void add_to(struct tally *tally, int number)
{
	tally->sum += number;
}

static noinline int total_of(struct session *session)
{
	struct tally tally = {};

	add_to(&tally, session->id);
	add_to(&tally, session->bytes);
	return tally.sum;
}

void show_library(struct seq_file *m)
{
	struct session *session = open_session(m->index);

	if (!session || !list_empty(&sessions))
		return;
	begin_io(session);
	end_io(session);
	seq_printf(m, "%d", total_of(session));
	close_session(session);
}
