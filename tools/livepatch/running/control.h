/* SPDX-License-Identifier: GPL-2.0 */
/* Changing the running kernel: its modules, its log, and waiting for transitions. */
#ifndef KLPCTL_CONTROL_H
#define KLPCTL_CONTROL_H

#include "cli/command.h"
#include "elf/image.h"
#include "running/patch.h"

int kmsg_open(void);
int report_refusal(int kmsg, const char *action, const char *name, int err);

int module_insert(const struct image *patch, const char *parameters, bool *exists);
int module_remove(const char *name);

void catch_signals(void);
int caught_signal(void);
long now_ms(void);
bool nap(int fd, int ms);
int wait_for_transition(const char *name, bool enable, long timeout_ms, bool may_reverse);

int load_patch(const char *path, const char *parameters, const struct args *args);

#endif
