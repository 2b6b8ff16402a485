/* SPDX-License-Identifier: GPL-2.0 */
/* What jump labels offer to livepatch, whose sites may be loaded before their keys. */
#ifndef _LINUX_JUMP_LABEL_LATE_H
#define _LINUX_JUMP_LABEL_LATE_H

#include <linux/jump_label.h>
#include <linux/list.h>

/**
 * struct jump_label_late - sites that follow their keys for a while
 * @node: in the list of such tables, under jump_label_lock()
 * @start: the first entry. They may be in any order, and are only read.
 * @stop: the end of the entries
 *
 * Each site must be in its module's own jump table too, under a key that never
 * changes. That keeps kprobes off it, whether or not this table is added.
 */
struct jump_label_late {
	struct list_head node;
	struct jump_entry *start, *stop;
};

#if defined(CONFIG_LIVEPATCH) && defined(CONFIG_JUMP_LABEL) && \
	(defined(CONFIG_X86) || defined(CONFIG_ARM64))
#define HAVE_JUMP_LABEL_LATE

void jump_label_add_late(struct jump_label_late *table);
void jump_label_del_late(struct jump_label_late *table);
/* What the site's instruction is now. */
enum jump_label_type arch_jump_entry_type(struct jump_entry *entry);
#endif

#endif /* _LINUX_JUMP_LABEL_LATE_H */
