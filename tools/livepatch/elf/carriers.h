/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which functions and data carry a built patch's fixes, and which of the kernel's code a stacked
 * patch builds on. Both are lists of words, whose format Documentation/livepatch/api.rst gives.
 *
 * In each function here, a @cve of NULL means the whole patch. So does a CVE for which the patch
 * has no list, as with every hand-written patch.
 */
#ifndef KLPCTL_ELF_CARRIERS_H
#define KLPCTL_ELF_CARRIERS_H

#include <stdbool.h>

#include "elf/about.h"

#define FUNCTION_WORD	"function:"	/* OBJECT:NAME,SYMPOS: a function that is replaced */
#define SYMBOL_WORD	"symbol:"	/* OBJECT:NAME: a function or data that is not redirected */
#define SOURCE_WORD	"source:"	/* NAME:FILE: a function of the source, even if inlined */

/* The list of the fixes that name no CVE. Any fix may need them, so it counts for each CVE. */
#define EVERY_CVE	"*"

/* Return the list for @cve, or NULL if the whole patch carries it. */
const char *carriers_of(const struct about *about, const char *cve);
bool object_carries(const struct about *about, const char *cve, const char *object);
/* @function is "NAME,SYMPOS", as in sysfs. */
bool function_carries(const struct about *about, const char *cve, const char *object,
		      const char *function);
/*
 * Return the name of something that the fix of @cve changes, and of which the stacked patch @upper
 * holds or uses the unfixed version; or NULL.
 */
char *find_undone(const struct about *about, const char *cve, const struct about *upper);
/* The same for one replaced @function, if @about has no lists. Only the name can be compared. */
char *find_undone_function(const struct about *about, const char *function,
			   const struct about *upper);

#endif
