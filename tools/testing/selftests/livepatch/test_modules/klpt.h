/* SPDX-License-Identifier: GPL-2.0 */
/* What the test targets and their patches share. */
#ifndef KLPT_H
#define KLPT_H

#include <linux/compiler.h>

/* Keep a function whole, under its own name, with callers that assume nothing about it. */
#if __has_attribute(__noipa__)
#define KLPT_PATCHABLE __used __attribute__((__noipa__))
#else
#define KLPT_PATCHABLE __used noinline
#endif

/**
 * struct klpt_call - the argument of each patchable function
 * @inside: if set, runs with that function's frame on the stack
 * @who: whose code ran: "old", or the name of a patch
 */
struct klpt_call {
	void (*inside)(void);
	const char *who;
};

typedef void klpt_func_t(struct klpt_call *call);

/* The store comes last, so that @inside is no tail call. */
static __always_inline void klpt_body(struct klpt_call *call, const char *who)
{
	if (call->inside)
		call->inside();
	call->who = who;
}

static __always_inline const char *klpt_who(klpt_func_t *func)
{
	struct klpt_call call = {};

	func(&call);
	return call.who;
}

#endif /* KLPT_H */
