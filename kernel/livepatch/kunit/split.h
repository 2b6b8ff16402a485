/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gives each file that includes it a static function with a cold part. The
 * selftests put tasks to sleep there too, as vmlinux has no other such place.
 */
#ifndef _KLP_KUNIT_SPLIT_H
#define _KLP_KUNIT_SPLIT_H

#include <linux/compiler.h>

typedef void klp_kunit_split_t(void (*visit)(void *data), void *data);

/* The second of them. */
extern klp_kunit_split_t *const klp_kunit_twin;

/* Not __cold, which is empty where GCC would drop the alignment. On arm64, ftrace needs that. */
static noinline notrace __attribute((cold)) void klp_kunit_rarely(void)
{
	barrier();
}

/* Without __used, Clang would give its name up for that of an alias. */
static noinline __used void klp_kunit_split(void (*visit)(void *data), void *data)
{
	if (visit) {
		klp_kunit_rarely();
		visit(data);
	}
	barrier();
}

#endif /* _KLP_KUNIT_SPLIT_H */
