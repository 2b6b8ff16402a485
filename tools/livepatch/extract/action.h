/* SPDX-License-Identifier: GPL-2.0 */
/* Choose what the patch does with each function: see enum action. */
#ifndef KLPCTL_EXTRACT_ACTION_H
#define KLPCTL_EXTRACT_ACTION_H

#include "extract/plan.h"

/* For --whole: mark as changed every function of the unit that can be replaced. */
void force_unit(const struct plan *plan, struct unit *unit);
/* Set the action of every function. Call this again whenever units are added to the plan. */
void choose_actions(struct plan *plan);

/* Why a function that has changed cannot be patched. */
enum obstacle {
	OBSTACLE_NONE,
	OBSTACLE_INIT,
	OBSTACLE_EXIT,
	OBSTACLE_NOINSTR,
	OBSTACLE_ASSEMBLY,
	OBSTACLE_FORBIDDEN,
};

enum obstacle find_obstacle(const struct plan *plan, const struct atom *after);
/* Return a name for all the init code, or all the exit code, of the object that has @atom. */
char *init_code_name(const struct atom *atom);

#endif
