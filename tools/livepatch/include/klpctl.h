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

/* The only symbol called @name in @object, which is vmlinux or a module. */
#define KLP_SYMBOL(object, name)		asm("klp$" #object "$0$" #name)

/* The static one from the source file whose base name is @file. */
#define KLP_SYMBOL_IN(object, name, file)	asm("klp$" #object "$" #file "$" #name)

/* The one at @sympos, counted from 1 as for &klp_func.old_sympos. */
#define KLP_SYMBOL_AT(object, name, sympos)	asm("klp$" #object "$" #sympos "$" #name)

#endif
