/* SPDX-License-Identifier: GPL-2.0 */
/* What sysfs, the log and uevents say of a transition or a pin. The caller holds klp_mutex. */
#ifndef _KLP_REPORT_H
#define _KLP_REPORT_H

#include "record.h"

struct seq_file;

extern const char *const klp_outcome_names[];

size_t klp_report_blockers(char *page, unsigned int waited_ms);
void klp_report_all_blockers(struct seq_file *file, const struct klp_patch_rec *patch,
			     unsigned int waited_ms);
size_t klp_report_pinned(char *page);
void klp_report_pin(const struct klp_patch_rec *patch);
void klp_report_unpin(const struct klp_patch_rec *patch);
void klp_report_gate(const struct klp_patch_rec *patch);
bool klp_report_stall(const struct klp_patch_rec *patch, enum klp_outcome outcome,
		      unsigned int waited_ms);
void klp_report_stale(const struct klp_object_rec *obj);
void klp_report_start(struct klp_patch_rec *patch);
void klp_report_end(struct klp_patch_rec *patch, enum klp_outcome outcome);

#endif /* _KLP_REPORT_H */
