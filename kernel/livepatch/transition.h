/* SPDX-License-Identifier: GPL-2.0 */
/* The one open transition. */
#ifndef _KLP_TRANSITION_H
#define _KLP_TRANSITION_H

#include "record.h"

struct seq_file;

/* Under klp_mutex. All but the first are for an open transition. */
void klp_transition_prepare(struct klp_patch_rec *patch, bool enable);
void klp_transition_cancel(void);
void klp_transition_start(void);
void klp_transition_reverse(void);
void klp_transition_signal(void);
void klp_transition_force(void);
size_t klp_transition_blockers(char *page);
void klp_transition_all_blockers(struct seq_file *file);

/* With no lock; without klp_mutex, an answer may be out of date at once. */
struct klp_patch_rec *klp_acting_patch(void);
unsigned int klp_transition_age_ms(void);
void klp_transition_kick(void);

#endif /* _KLP_TRANSITION_H */
