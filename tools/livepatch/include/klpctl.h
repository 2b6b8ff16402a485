/* SPDX-License-Identifier: GPL-2.0 */
/*
 * For patch authors: tell "klpctl link" which symbol a declaration means.
 *
 * A name that is unique in vmlinux and the patched modules needs none of this:
 * declare it extern, even if it is static in the kernel. Otherwise:
 *
 *	extern int debug KLP_SYMBOL(my_driver, debug);
 *	int proc_show(struct seq_file *m, void *v) KLP_SYMBOL_IN(vmlinux, show, cmdline.c);
 *	int second_show(struct seq_file *m, void *v) KLP_SYMBOL_AT(vmlinux, show, 2);
 *
 * Write "_" for each "-" in the name of a module or a file.
 */
#ifndef _KLPCTL_H
#define _KLPCTL_H

#include <linux/livepatch.h>

/* The only symbol called @name in @object, which is vmlinux or a module. */
#define KLP_SYMBOL(object, name)		asm("klp$" #object "$0$" #name)

/* The static one from the source file whose base name is @file. */
#define KLP_SYMBOL_IN(object, name, file)	asm("klp$" #object "$" #file "$" #name)

/* The one at @sympos, counted from 1 as for &klp_func.old_sympos. */
#define KLP_SYMBOL_AT(object, name, sympos)	asm("klp$" #object "$" #sympos "$" #name)

/*
 * For a diff that "klpctl build" makes a patch of: name a function of the same file as one of
 * &struct klp_callbacks, for vmlinux or the module that the file is in. One of each to a file.
 *
 *	static int resize_tables(struct klp_object *obj) { ... }
 *	KLP_PRE_PATCH(resize_tables);
 */
#define KLP_PRE_PATCH(fn)	__KLP_CALLBACK(pre_patch, fn)
#define KLP_POST_PATCH(fn)	__KLP_CALLBACK(post_patch, fn)
#define KLP_PRE_UNPATCH(fn)	__KLP_CALLBACK(pre_unpatch, fn)
#define KLP_POST_UNPATCH(fn)	__KLP_CALLBACK(post_unpatch, fn)

#define __KLP_CALLBACK(which, fn)						\
	static struct { typeof_member(struct klp_callbacks, which) call; }	\
	klp_callback_##which __used __section(".klp.callback." #which) = { fn }

#endif
