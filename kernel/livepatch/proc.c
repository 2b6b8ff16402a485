// SPDX-License-Identifier: GPL-2.0
/* /proc/livepatch_blockers, for when a page of sysfs cannot hold them all. */

#include <linux/proc_fs.h>
#include <linux/seq_file.h>

#include "lock.h"
#include "task.h"
#include "transition.h"

/* Longer than most lines. If the text overflows, seq_file starts again with twice the room. */
#define KLP_LINE_ROOM	160

static int klp_blockers_show(struct seq_file *file, void *unused)
{
	if (mutex_lock_killable(&klp_mutex))
		return -EINTR;
	if (klp_acting_patch())
		klp_transition_all_blockers(file);
	mutex_unlock(&klp_mutex);
	return 0;
}

static int klp_blockers_open(struct inode *inode, struct file *file)
{
	size_t size = PAGE_SIZE + (size_t)max(klp_tasks_pending(), 0) * KLP_LINE_ROOM;

	return single_open_size(file, klp_blockers_show, NULL, size);
}

static const struct proc_ops klp_blockers_ops = {
	.proc_open = klp_blockers_open,
	.proc_read = seq_read,
	.proc_lseek = seq_lseek,
	.proc_release = single_release,
};

static int __init klp_proc_init(void)
{
	if (IS_ENABLED(CONFIG_PROC_FS) &&
	    !proc_create("livepatch_blockers", 0400, NULL, &klp_blockers_ops))
		return -ENOMEM;
	return 0;
}
device_initcall(klp_proc_init);
