/* SPDX-License-Identifier: GPL-2.0 */
/* What ftrace offers to livepatch, its one user that sends calls elsewhere in bulk. */
#ifndef _LINUX_FTRACE_REDIRECT_H
#define _LINUX_FTRACE_REDIRECT_H

#include <linux/ftrace.h>

struct dyn_ftrace;

#ifdef CONFIG_FUNCTION_TRACER
/**
 * struct ftrace_redirect - a handler that picks the code behind a set of sites
 * @ops: a static, PERMANENT and IPMODIFY ops. Its callback runs without
 *	recursion protection, and must ignore sites that it does not know.
 * @jump_target: where the site at @ip may jump in place of calling the handler
 */
struct ftrace_redirect {
	struct ftrace_ops ops;
	unsigned long (*jump_target)(unsigned long ip);
};

int ftrace_redirect_add(struct ftrace_redirect *redirect, unsigned long *ips, unsigned int cnt);
int ftrace_redirect_remove(struct ftrace_redirect *redirect, unsigned long *ips, unsigned int cnt);
ftrace_func_t ftrace_ipmodify_holder(unsigned long ip);
int ftrace_is_dead(void);
#endif

#ifdef CONFIG_LIVEPATCH_DIRECT_JUMP
int ftrace_redirect_set_jumps(unsigned long *ips, unsigned int cnt, bool on);
unsigned long ftrace_get_jump_new(struct dyn_ftrace *rec);
unsigned long ftrace_get_jump_curr(struct dyn_ftrace *rec);
#else
static inline int ftrace_redirect_set_jumps(unsigned long *ips, unsigned int cnt, bool on)
{
	return -EOPNOTSUPP;
}

static inline unsigned long ftrace_get_jump_new(struct dyn_ftrace *rec) { return 0; }
static inline unsigned long ftrace_get_jump_curr(struct dyn_ftrace *rec) { return 0; }
#endif

#endif /* _LINUX_FTRACE_REDIRECT_H */
