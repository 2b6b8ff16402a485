/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM livepatch

#if !defined(_TRACE_LIVEPATCH_H) || defined(TRACE_HEADER_MULTI_READ)
#define _TRACE_LIVEPATCH_H

#include <linux/sched.h>
#include <linux/tracepoint.h>

/* Events name tasks by pid alone, so that no task name can forge a field. */

TRACE_EVENT(livepatch_state,
	    TP_PROTO(const char *patch, const char *from, const char *to),
	    TP_ARGS(patch, from, to),
	    TP_STRUCT__entry(__string(patch, patch)
			     __string(from, from)
			     __string(to, to)),
	    TP_fast_assign(__assign_str(patch);
			   __assign_str(from);
			   __assign_str(to);),
	    TP_printk("patch=%s from=%s to=%s", __get_str(patch), __get_str(from), __get_str(to))
);

TRACE_EVENT(livepatch_task_switch,
	    TP_PROTO(struct task_struct *task, const char *route),
	    TP_ARGS(task, route),
	    TP_STRUCT__entry(__field(pid_t, pid)
			     __field(unsigned int, cpu)
			     __string(route, route)),
	    TP_fast_assign(__entry->pid = task->pid;
			   __entry->cpu = task_cpu(task);
			   __assign_str(route);),
	    TP_printk("pid=%d cpu=%u route=%s", __entry->pid, __entry->cpu, __get_str(route))
);

TRACE_EVENT(livepatch_verdict,
	    TP_PROTO(struct task_struct *task, const char *reason, unsigned long frame),
	    TP_ARGS(task, reason, frame),
	    TP_STRUCT__entry(__field(pid_t, pid)
			     __field(unsigned long, frame)
			     __string(reason, reason)),
	    TP_fast_assign(__entry->pid = task->pid;
			   __entry->frame = frame;
			   __assign_str(reason);),
	    TP_printk("pid=%d reason=%s frame=%pS", __entry->pid, __get_str(reason),
		      (void *)__entry->frame)
);

#endif /* _TRACE_LIVEPATCH_H */

#include <trace/define_trace.h>
