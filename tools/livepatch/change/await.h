/* SPDX-License-Identifier: GPL-2.0 */
/* Waiting for a transition on a command's behalf. */
#ifndef KLPCTL_CHANGE_AWAIT_H
#define KLPCTL_CHANGE_AWAIT_H

#include <stdbool.h>

/*
  * As wait_for_transition(). Unless the patch ends up as asked, this says where
  * things stand and what blocked it, and returns ST_OPEN or ST_ROLLED_BACK.
  */
int await_transition(const char *name, bool enable, long timeout_ms, bool may_reverse);

#endif
