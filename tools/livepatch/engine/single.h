/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The goals of the commands that name one patch, or all. They take no lock, so that they work while
 * a probation runs. Each succeeds if there is nothing to do.
 */
#ifndef KLPCTL_ENGINE_SINGLE_H
#define KLPCTL_ENGINE_SINGLE_H

#include "change/options.h"
#include "elf/image.h"
#include "engine/planner.h"

/* Fill in the goal of loading @patch, which must stay open. */
void goal_of_load(struct goal *goal, const struct image *patch, const char *parameters);

int reach_loaded(const struct image *patch, const char *parameters,
		 const struct change_options *opts);
/* The loaded patch @name must not be retired. */
int reach_enabled(const char *name, const struct change_options *opts);
/* Take a patch out of force, until it is in at most @state. */
int reach_out_of_force(const char *name, enum state state, const struct change_options *opts);
int reach_all_unloaded(const struct change_options *opts);

#endif
