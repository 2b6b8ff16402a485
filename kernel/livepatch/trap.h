/* SPDX-License-Identifier: GPL-2.0 */
/* The stack of a warning or an oops, on each architecture. No locks, no state. */
#ifndef _KLP_TRAP_H
#define _KLP_TRAP_H

#include <linux/stacktrace.h>

/* Visit the current stack from @regs, or else from here, with the code that has trapped. */
void klp_walk_fault(stack_trace_consume_fn visit, void *cookie, struct pt_regs *regs);

#endif /* _KLP_TRAP_H */
