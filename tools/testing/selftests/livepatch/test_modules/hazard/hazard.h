/* SPDX-License-Identifier: GPL-2.0 */
/*
 * klpt_hazard puts tasks where a transition could overlook them. Such a task is
 * an actor, and what it does is a scenario. An actor parks at each point of
 * interest, until the test releases it.
 */
#ifndef KLPT_HAZARD_H
#define KLPT_HAZARD_H

#include <linux/static_call.h>
#include <linux/types.h>

#include "../klpt.h"

struct dentry;

/* park.c */
enum klpt_park_mode { KLPT_SLEEPING, KLPT_INTERRUPTIBLE, KLPT_BUSY, KLPT_SPINNING, KLPT_NO_PREEMPT };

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

/* fail_nth.c */
int klpt_fail_nth_init(struct dentry *dir);
void klpt_fail_nth_exit(void);

/* @func, such that it is called through a pointer. */
static __always_inline klpt_func_t *klpt_indirect(klpt_func_t *func)
{
	OPTIMIZER_HIDE_VAR(func);
	return func;
}

/* Run @func with @inside, and report whose code that was. */
static __always_inline int klpt_enter(klpt_func_t *func, klpt_func_t *inside)
{
	struct klpt_call call = { .inside = inside };

	func(&call);
	klpt_report("%s", call.who);
	return 0;
}

/*
 * Spoil the link from this function's frame to the next, or mend it. That blinds the unwinders
 * that follow such links, as STACK_FRAME_NON_STANDARD() does x86's.
 */
static __always_inline void klpt_toggle_frame_link(void)
{
	barrier();
	if (!IS_ENABLED(CONFIG_X86))
		*(unsigned long *)__builtin_frame_address(0) ^= 1;
	barrier();
}

/* The kernel's __cold is empty where GCC would misalign functions for it, as ftrace may mind. */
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
