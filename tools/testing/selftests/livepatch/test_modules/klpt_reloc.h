/* SPDX-License-Identifier: GPL-2.0 */
/* The unexported symbols that klpt_reloc uses. All but the key are static. */
#ifndef KLPT_RELOC_H
#define KLPT_RELOC_H

#include <linux/jump_label.h>
#include <linux/seq_file.h>

/* In vmlinux */
extern unsigned int pipe_max_size;
int version_proc_show(struct seq_file *m, void *v);
DECLARE_STATIC_KEY_FALSE(net_high_order_alloc_disable_key);

/* In klpt_target */
extern int klpt_number;
int klpt_number_times(int factor);

/* In klpt_leaver, for klpt_leaver_fix */
int klpt_leaver_number(void);

#endif /* KLPT_RELOC_H */
