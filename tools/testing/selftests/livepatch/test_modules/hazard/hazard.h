/* SPDX-License-Identifier: GPL-2.0 */
/*
 * klpt_hazard puts test tasks in places where a transition could overlook them. Each task
 * runs a scenario, which the test picks by name. At each point of interest the task parks:
 * it waits until the test releases it.
 */
#ifndef KLPT_HAZARD_H
#define KLPT_HAZARD_H

#include <linux/static_call.h>
#include <linux/types.h>

#include "../klpt.h"

struct dentry;

/* park.c */
enum klpt_park_mode {
	KLPT_SLEEPING,		/* asleep; signals and wake-ups do not end the wait */
	KLPT_INTERRUPTIBLE,	/* asleep until released or signalled */
	KLPT_BUSY,		/* looping on cond_resched() */
	KLPT_SPINNING,		/* looping without cond_resched() */
	KLPT_NO_PREEMPT,	/* the same, with preemption off */
};

int klpt_park_as(pid_t pid, enum klpt_park_mode mode);
klpt_func_t klpt_park;
void klpt_end(void);
bool klpt_ending(void);
void klpt_park_init(struct dentry *dir);

/* main.c */
extern u64 klpt_address;
__printf(1, 2) void klpt_report(const char *fmt, ...);

/* scenarios.c, twin.c */
klpt_func_t klpt_plain, klpt_other;
void klpt_detour(struct klpt_call *call, klpt_func_t *then);
DECLARE_STATIC_CALL(klpt_hook, klpt_func_t);
int klpt_run_scenario(const char *scenario);
int klpt_twin2(void);

/* preempt.c, nmi.c: only on x86 */
int klpt_walk_module(void);
int klpt_walk_vmlinux(void);
int klpt_nmis(void);

/* reader.c */
void klpt_start_caller(klpt_func_t *func, const char *kind);

/* fail_nth.c */
int klpt_fail_nth_init(struct dentry *dir);
void klpt_fail_nth_exit(void);

/* Return @func, hidden from the optimiser so that it is called through a pointer. */
static __always_inline klpt_func_t *klpt_indirect(klpt_func_t *func)
{
	OPTIMIZER_HIDE_VAR(func);
	return func;
}

/* Call @func, which calls @inside, and report which version of @func ran. */
static __always_inline int klpt_enter(klpt_func_t *func, klpt_func_t *inside)
{
	struct klpt_call call = { .inside = inside };

	func(&call);
	klpt_report("%s", call.who);
	return 0;
}

/*
 * Corrupt the link from this function's frame to its caller's; a second call restores it.
 * This makes the stack unreliable for unwinders that follow frame pointers. On x86,
 * STACK_FRAME_NON_STANDARD() has that effect instead.
 */
static __always_inline void klpt_toggle_frame_link(void)
{
	barrier();
	if (!IS_ENABLED(CONFIG_X86))
		*(unsigned long *)__builtin_frame_address(0) ^= 1;
	barrier();
}

/*
 * GCC takes a path that calls this function for cold. The kernel's __cold will not do: it is
 * defined as empty where GCC would misalign cold functions, which can upset ftrace.
 */
#ifndef __GENKSYMS__
[[gnu::cold]]
#endif
static noinline notrace __maybe_unused void klpt_cold_nop(void)
{
	barrier();
}

/* Like klpt_body(), but GCC moves the call of @inside to the function's cold part. */
static __always_inline void klpt_split_body(struct klpt_call *call, const char *who)
{
	if (call->inside) {
		klpt_cold_nop();
		call->inside(call);
	}
	strscpy(call->who, who);
	barrier();
}

#endif /* KLPT_HAZARD_H */
