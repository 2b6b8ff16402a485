// SPDX-License-Identifier: GPL-2.0
/* The second unit of the module. */
#include <linux/seq_file.h>

/* Without this option, BTF_ID() defines nothing. */
#ifndef CONFIG_DEBUG_INFO_BTF
#define CONFIG_DEBUG_INFO_BTF 1
#endif
#include <linux/btf_ids.h>

#include "subject.h"

static int count;

int strong(void)
{
	return 7;
}

int next_count(void)
{
	return ++count;
}

int interpret(const unsigned char *program)
{
	static const void * const labels[] __annotate_jump_table = { &&stop, &&step, &&reset };
	int result = 0;

next:
	goto *labels[*program++];
step:
	result += 2;
	goto next;
reset:
	result = 0;
	goto next;
stop:
	return result;
}

noinline int callee(struct seq_file *m, long *out)
{
	seq_puts(m, "called, ");
	return 0;
}

noinline int relay(struct seq_file *m, long *out)
{
	return callee(m, out) + m->pad_until;
}

/* The callees ignore the pointer, so the compiler may free this frame and jump. */
noinline int jumper(struct seq_file *m)
{
	long ignored;

	return relay(m, &ignored);
}

noinline int safe_jumper(struct seq_file *m)
{
	return relay(m, m->private);
}

static noinline noinstr int untraced(int *p)
{
	return *p;
}

int btf_user(int *p)
{
	return untraced(p) + *p;
}

BTF_ID_LIST(ids)
BTF_ID(struct, file)
BTF_ID(struct, inode)
