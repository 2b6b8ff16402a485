// SPDX-License-Identifier: GPL-2.0
/*
 * This works on the assembly, and not through the kernel's macros, so that the compiler inlines
 * exactly what it did in the kernel. A static branch looks like this:
 *
 *	1: jmp TARGET
 *	.pushsection __jump_table, "aw"
 *	.long 1b - .
 *	.long TARGET - .
 *	.quad KEY + OFFSET + FLAGS - .
 *
 * The branch is taken if the key's state differs from the lowest bit of FLAGS.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/text.h"
#include "tree/static_keys.h"

#define TABLE_START	".pushsection __jump_table"
#define KEY_FLAGS	3

/* Return the test for the table entry at @entry; or NULL. */
static char *test_for_entry(const struct arch *arch, const char *entry)
{
	const char *at = strstr(entry, ".long 1b - .");
	AUTO_FREE char *target = NULL, *symbol = NULL, *key = NULL;
	long sum = 0, term;
	int length = 0;

	if (!at || sscanf(at, ".long 1b - . .long %ms - . .quad %m[A-Za-z0-9_.$]%n", &target,
			  &symbol, &length) != 2)
		return NULL;
	for (at += length; sscanf(at, " + %ld%n", &term, &length) == 1; at += length)
		sum += term;
	if (!after_prefix(at, " - ."))
		return NULL;
	key = format("%s+%ld", symbol, sum & ~KEY_FLAGS);
	return arch->test_key(key, sum & 1, target);
}

/* Return the start of the line before that of @entry, if it has the branch; or NULL. */
static const char *find_branch(const char *start, const char *entry)
{
	const char *end = memrchr(start, '\n', entry - start);
	const char *line = end ? memrchr(start, '\n', end - start) : NULL;

	return line && after_prefix(line + strspn(line, " \t\n"), "1:") ? line + 1 : NULL;
}

int test_keys_at_run_time(const struct arch *arch, const char *path)
{
	AUTO_FREE char *text = file_text(path);
	AUTO(blob_free) struct blob result = {};
	const char *rest = text;

	if (!text)
		return fail_errno(errno, "read", path);
	for (const char *entry = text; (entry = strstr(entry, TABLE_START)); entry++) {
		const char *branch = find_branch(rest, entry);
		AUTO_FREE char *test = branch ? test_for_entry(arch, entry) : NULL;
		AUTO_FREE char *lines = NULL;

		if (!test)
			continue;
		/* The entry stays, in a section that no step reads. */
		lines = format("1:\t%s\n\t.pushsection .discard.jump_table", test);
		blob_add(&result, rest, branch - rest);
		blob_add(&result, lines, strlen(lines));
		rest = entry + strlen(TABLE_START);
	}
	blob_add(&result, rest, strlen(rest));
	blob_add(&result, "\n", 1);
	unlink(path);
	return path_write(path, result.data, result.size);
}
