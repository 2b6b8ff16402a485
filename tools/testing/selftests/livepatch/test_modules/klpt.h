/* SPDX-License-Identifier: GPL-2.0 */
/* The calling convention of the patchable test functions and of their replacements. */
#ifndef KLPT_H
#define KLPT_H

#include <linux/build_bug.h>
#include <linux/compiler.h>
#include <linux/string.h>

/* Forbid inlining and cloning of a function, and any assumption about it in its callers. */
#if __has_attribute(__noipa__)
#define KLPT_PATCHABLE __attribute__((__noipa__))
#else
#define KLPT_PATCHABLE noinline
#endif

#define KLPT_NAME_LEN 24

/**
 * struct klpt_call - the argument of each patchable function
 * @inside: if set, runs with that function's frame on the stack
 * @who: which version ran: "old", or the name of a patch. It is a copy, since
 *	the patch may be gone by the time that it is read.
 */
struct klpt_call {
	void (*inside)(struct klpt_call *call);
	char who[KLPT_NAME_LEN];
};

typedef void klpt_func_t(struct klpt_call *call);

static __always_inline void klpt_body(struct klpt_call *call, const char *who)
{
	if (call->inside)
		call->inside(call);
	strscpy(call->who, who);
	/* No tail call: it would take the frame off the stack too soon. */
	barrier();
}

static __always_inline const char *klpt_run(klpt_func_t *func, struct klpt_call *call)
{
	func(call);
	return call->who;
}

/* Call @func, and return which version ran. The string lasts until the end of the block. */
#define klpt_who(func) klpt_run(func, &(struct klpt_call){})

/* The second of klpt_odd's two static functions named klpt_twin(). */
extern klpt_func_t * const klpt_second_twin;

/* Both files of klpt_odd define this, and one of them weakly. */
void klpt_overridden(struct klpt_call *call);

#endif /* KLPT_H */
