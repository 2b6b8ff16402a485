/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Warnings and oopses in a patch's code. Nothing here takes klp_mutex: a callback
 * that oopses never gives it back, and that fault must be reported too.
 */
#ifndef _KLP_FAULT_H
#define _KLP_FAULT_H

#include "record.h"

/* Between these two calls the patch's directory and its module must stay. They may sleep. */
void klp_faults_watch(struct klp_patch_rec *patch);
void klp_faults_unwatch(struct klp_patch_rec *patch);

unsigned long klp_faults_count(const struct klp_patch_rec *patch);
size_t klp_faults_last(const struct klp_patch_rec *patch, char *page);

#endif /* _KLP_FAULT_H */
