/* SPDX-License-Identifier: GPL-2.0 */
/* What the call graph needs from actor.c. walk.py describes the scripts. */
#ifndef DF_ACTOR_H
#define DF_ACTOR_H

#include <linux/completion.h>
#include <linux/workqueue.h>

#define DF_VERSIONS	3
#define DF_SCRIPT_LEN	256

/* A thread or a work item that follows a script, and records whose code it runs. */
struct df_actor {
	char script[DF_SCRIPT_LEN], trace[DF_SCRIPT_LEN];
	unsigned int pos, traced;
	bool live, is_work, abandoned;
	struct task_struct *task;
	struct work_struct work;
	struct completion parked, go;
};

void df_record(struct df_actor *actor, unsigned int version);
char df_next(struct df_actor *actor);
void df_pause(struct df_actor *actor, char how);
int df_register(unsigned int version, int (*thread)(void *), work_func_t work);

#endif
