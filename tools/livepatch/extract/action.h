/* SPDX-License-Identifier: GPL-2.0 */
/* What becomes of each function. */
#ifndef KLPCTL_EXTRACT_ACTION_H
#define KLPCTL_EXTRACT_ACTION_H

#include "extract/plan.h"

/* Count as changed each function of the unit that could be replaced. */
void force_unit(struct unit *unit);
/* Give each function its action. Do so again whenever units are added. */
void choose_actions(struct plan *plan);

/* Why a function that has changed cannot be reached. */
enum obstacle {
	OBSTACLE_NONE,
	OBSTACLE_INIT,
	OBSTACLE_EXIT,
	OBSTACLE_NOINSTR,
	OBSTACLE_ASSEMBLY,
	OBSTACLE_FORBIDDEN,
};

enum obstacle find_obstacle(const struct atom *after);

#endif
