/* SPDX-License-Identifier: GPL-2.0 */
/* The running kernel's patches, as sysfs shows them. */
#ifndef KLPCTL_PATCH_H
#define KLPCTL_PATCH_H

#include "cli/output.h"

#define LIVEPATCH_DIR	"/sys/kernel/livepatch"
#define PARAMETERS_DIR	"/sys/module/livepatch/parameters"

enum state {
	STATE_ABSENT,		/* no such module is loaded */
	STATE_RETIRED,		/* its module is, but the core has let go of it */
	STATE_DISABLED,		/* kept, and can be enabled again */
	STATE_DISABLING,
	STATE_ENABLING,
	STATE_ENABLED,
	NR_STATES
};

extern const char * const state_names[NR_STATES];

struct object {
	char *name;
	long patched;
	struct strings funcs;	/* NAME,SYMPOS */
};

/* Each long may be UNKNOWN. */
struct patch {
	char *name;
	enum state state;
	long installed, replace, stack_order, keep, deadline_ms, pending, transition_ms, nfuncs;
	char *outcome;
	struct object *objects;
	size_t nobjects;
};

struct patches {
	struct patch *v;
	size_t n;
};

int check_kernel(void);
int check_root(const char *action);
bool is_stock_kernel(void);
const char *running_release(void);
char *loaded_build_id(const char *object);

static inline bool is_moving(enum state state)
{
	return state == STATE_ENABLING || state == STATE_DISABLING;
}

char *patch_text(const char *name, const char *file);
long patch_number(const char *name, const char *file);
int patch_open(const char *name, const char *file, int flags);
int patch_write(const char *name, const char *file, long value);
enum state patch_state(const char *name);
long patch_pending(const char *name, enum state state);
char *patch_in_transition(void);
int patch_name(const char *operand, char **name);
int patch_find(const char *operand, char **name);

void patch_read(struct patch *patch, const char *name);
void patch_free(struct patch *patch);
int patches_read(struct patches *patches, const char *root);
void patches_free(struct patches *patches);

#endif
