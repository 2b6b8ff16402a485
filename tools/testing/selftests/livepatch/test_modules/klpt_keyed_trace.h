/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM klpt_keyed

#if !defined(KLPT_KEYED_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define KLPT_KEYED_TRACE_H

#include <linux/tracepoint.h>

TRACE_EVENT(klpt_report,
	    TP_PROTO(bool patched),
	    TP_ARGS(patched),
	    TP_STRUCT__entry(__field(bool, patched)),
	    TP_fast_assign(__entry->patched = patched;),
	    TP_printk("patched=%d", __entry->patched)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE klpt_keyed_trace
#include <trace/define_trace.h>
