/* SPDX-License-Identifier: GPL-2.0 */
/* What the target exports to the patches. walk.py describes the scripts. */
#ifndef DF_ACTOR_H
#define DF_ACTOR_H

#include <linux/completion.h>
#include <linux/workqueue.h>

#define DF_NODES	6
#define DF_VERSIONS	3
#define DF_SCRIPT_LEN	256

/* Each function must be called and have a frame just as it is written. */
#define df_opaque __attribute__((__noipa__))

/* A thread or a work item that follows a script, and notes whose code it runs. */
struct df_actor {
	char script[DF_SCRIPT_LEN], trace[DF_SCRIPT_LEN];
	unsigned int pos, traced;
	bool live, is_work, abandoned;
	struct task_struct *task;
	struct work_struct work;
	struct completion parked, go;
};

typedef void df_fn(struct df_actor *actor);

void df_node0(struct df_actor *actor);
void df_node1(struct df_actor *actor);
void df_node2(struct df_actor *actor);
void df_node3(struct df_actor *actor);
void df_node4(struct df_actor *actor);
void df_node5(struct df_actor *actor);
void df_library(struct df_actor *actor);
void df_each(struct df_actor *actor, df_fn *callback);

void df_note(struct df_actor *actor, unsigned int version);
char df_next(struct df_actor *actor);
void df_pause(struct df_actor *actor, char how);
int df_register(unsigned int version, int (*thread)(void *), work_func_t work);

#endif
