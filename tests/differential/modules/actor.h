/* SPDX-License-Identifier: GPL-2.0 */
/* What the call graph needs from actor.c. walk.py describes the scripts. */
#ifndef DF_ACTOR_H
#define DF_ACTOR_H

#include <linux/completion.h>
#include <linux/workqueue.h>

#define DF_VERSIONS	3
#define DF_SCRIPT_LEN	256

enum df_kind { DF_THREAD, DF_WORK, DF_USER };

/* What a parked actor is told to do next. */
enum df_order { DF_SLEEP, DF_SPIN, DF_FINISH, DF_ABANDON };

/* A thread, work item or process that follows a script, and records whose code it runs. */
struct df_actor {
	char script[DF_SCRIPT_LEN], trace[DF_SCRIPT_LEN];
	unsigned int pos, traced;
	bool live;
	enum df_kind kind;
	enum df_order order;
	struct task_struct *task;
	struct work_struct work;
	struct completion parked, go, done;
};

void df_record(struct df_actor *actor, unsigned int version);
char df_next(struct df_actor *actor);
void df_pause(struct df_actor *actor, char how);
int df_register(unsigned int version, int (*thread)(void *), work_func_t work);
int df_actors_init(void);

#endif
