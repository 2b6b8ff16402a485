/* SPDX-License-Identifier: GPL-2.0 */
/*
 * /proc/PID/wchan and /proc/PID/stack skip the frames of __sched functions, which they recognise by
 * address. A patch that has copies of such functions replaces that test, to include the copies.
 */
#ifndef KLPCTL_WCHAN_H
#define KLPCTL_WCHAN_H

#include <linux/spinlock.h>

#include "skeleton.h"

extern const u8 kernel_sched_text[] OF_VMLINUX(__sched_text_start);
extern const u8 kernel_sched_text_end[] OF_VMLINUX(__sched_text_end);

int klpctl_in_sched_functions(unsigned long addr)
{
	const u8 *code = (const u8 *)addr;

	return (code >= klpctl_summary.sched_text && code < klpctl_summary.sched_text_end) ||
	       (code >= kernel_sched_text && code < kernel_sched_text_end) ||
	       in_lock_functions(addr);
}

#endif
