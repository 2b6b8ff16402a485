// SPDX-License-Identifier: GPL-2.0
/* What the two kinds of tree share. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/tree.h"

#define LINES_SHOWN 12

void tree_add_module(struct tree *tree, const char *path)
{
	AUTO_FREE char *name = module_name_of(path);

	strings_add(&tree->modules, name);
	*map_slot(&tree->files, name) = format("%s", path);
}

void tree_add_member(struct tree *tree, const char *target, const char *object, const char *command,
		     bool vdso)
{
	*APPEND(tree->members, tree->nmembers) =
		(struct member){ format("%s", target), format("%s", object), command, vdso };
}

static int compare_members(const void *a, const void *b)
{
	const struct member *x = a, *y = b;

	return strcmp(x->target, y->target) ?: strcmp(x->object, y->object);
}

static int check_config(const struct tree *tree)
{
	static const struct {
		const char *option, *fault;
		bool wanted;
	} rules[] = {
		{ "LIVEPATCH", "was built without CONFIG_LIVEPATCH", true },
		{ "X86_64", "is not for x86-64", true },
		{ "CC_IS_GCC", "was not compiled by GCC, which is all that the builder knows",
		  true },
		{ "GCOV_KERNEL", "counts its branches for gcov, which a copy would not", false },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		if (config_has(&tree->config, rules[i].option) != rules[i].wanted)
			return fail(ST_UNSUPPORTED, "Linux %s %s", tree->release, rules[i].fault);
	return ST_OK;
}

int tree_complete(struct tree *tree)
{
	if (tree->nmembers)
		qsort(tree->members, tree->nmembers, sizeof(*tree->members), compare_members);
	return check_config(tree);
}

void tree_make(const struct tree *tree, struct strings *argv)
{
	strings_add(argv, "make");
	strings_add(argv, "-s");
	strings_add(argv, "-C");
	strings_add(argv, tree->build);
	*APPEND(argv->v, argv->n) = format("CC=%s", tree->cc);
	*APPEND(argv->v, argv->n) = format("KERNELRELEASE=%s", tree->release);
}

int fail_with_output(int status, const char *what, const struct blob *output)
{
	AUTO(strings_free) struct strings lines = {};
	AUTO_FREE char *copy = format("%s", output->data ?: "");

	for (char *rest = copy, *line; (line = strsep(&rest, "\n"));)
		if (*line)
			strings_add(&lines, line);
	note("%s:", what);
	for (size_t i = lines.n > LINES_SHOWN ? lines.n - LINES_SHOWN : 0; i < lines.n; i++)
		note("  %s", lines.v[i]);
	return status;
}
