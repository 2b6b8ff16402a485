// SPDX-License-Identifier: GPL-2.0
/* The module that test-klpctl-build-identity.sh patches. Reading /proc/subject runs its code. */
#include <linux/module.h>
#include <linux/once.h>
#include <linux/proc_fs.h>
#include <linux/random.h>
#include <linux/seq_file.h>

#include "subject.h"

struct session {
	long id;
	int users;
};

struct request {
	int first;
};

static u64 secret, other_secret;
static int slots[4], level;
static int verbose;
module_param(verbose, int, 0644);

static const struct seq_operations ops = { .show = (void *)strong };
static void *saved;

static void on_event(void)
{
	level++;
}

static noinline void draw_secret(void)
{
	get_random_once(&secret, sizeof(secret));
}

static noinline void open_session(struct session *session)
{
	struct request request = { level };

	session->users = 1;
	WRITE_ONCE(saved, &request);
	WRITE_ONCE(saved, (void *)&ops);
	WRITE_ONCE(saved, on_event);
}

static int show(struct seq_file *m, void *v)
{
	static const unsigned char program[] = { 1, 1, 0 };

	draw_secret();
	if (m->private)
		open_session(m->private);
	slots[secret % ARRAY_SIZE(slots)] += other_secret++ + level;
	seq_printf(m, "count %d, ", next_count());
	seq_printf(m, "result %d, ", interpret(program));
	seq_printf(m, "error %d\n", jumper(m));
	return 0;
}

static int __init subject_init(void)
{
	return proc_create_single("subject", 0444, NULL, show) ? 0 : -ENOMEM;
}
module_init(subject_init);

static void __exit subject_exit(void)
{
	remove_proc_entry("subject", NULL);
}
module_exit(subject_exit);

MODULE_DESCRIPTION("Code for klpctl build to patch");
MODULE_LICENSE("GPL");
