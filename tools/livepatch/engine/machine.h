/* SPDX-License-Identifier: GPL-2.0 */
/* All that the executor asks of the kernel. The tests put a model in the place of this file. */
#ifndef KLPCTL_ENGINE_MACHINE_H
#define KLPCTL_ENGINE_MACHINE_H

#include "change/options.h"
#include "engine/planner.h"

void running_read(struct running *running);
int perform_action(const struct action *action, const struct change_options *opts);

/* Have the kernel keep the patches of @stack when they go out of force, or stop doing so. */
void keep_stack(const struct layers *stack, bool keep);

#endif
