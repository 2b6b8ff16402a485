/* SPDX-License-Identifier: GPL-2.0 */
/* Short names for what the compiler offers. */
#ifndef KLPCTL_BASE_MACROS_H
#define KLPCTL_BASE_MACROS_H

#define ARRAY_SIZE(a)	(sizeof(a) / sizeof((a)[0]))
#define PRINTF(f, a)	__attribute((format(printf, f, a)))
/* Call @release with the variable's address when it goes out of scope. */
#define AUTO(release)	__attribute((cleanup(release)))
/*
 * Embed the text of the file at @path as "extern const char @name[]". The compiler does not record
 * that dependency, so the Makefile must list it.
 */
#define EMBED(name, path)							\
	asm(".pushsection .rodata\n" #name ": .incbin \"" path "\"\n.byte 0\n.popsection")

#endif
