// SPDX-License-Identifier: GPL-2.0
/* Code that build trees and packaged trees have in common. */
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
		     const char *embedded_in)
{
	*APPEND(tree->members, tree->nmembers) =
		(struct member){ format("%s", target), format("%s", object), command, embedded_in };
}

static int compare_members(const void *a, const void *b)
{
	const struct member *x = a, *y = b;

	return strcmp(x->target, y->target) ?: strcmp(x->object, y->object);
}

static int check_config(const struct tree *tree)
{
	static const struct {
		const char *option, *error;
		bool wanted;
	} rules[] = {
		{ "LIVEPATCH", "was built without CONFIG_LIVEPATCH", true },
		{ "CC_IS_GCC", "was not compiled by GCC, which the builder requires",
		  true },
		{ "GCOV_KERNEL", "was built with gcov, whose counters a patch cannot update",
		  false },
		{ "CPU_BIG_ENDIAN", "is big-endian, which the builder does not support", false },
		{ "ARM64_BTI_KERNEL", "has landing pads for BTI, which the builder does not check",
		  false },
	};

	if (!tree->config.arch)
		return fail(ST_UNSUPPORTED,
			    "Linux %s is for neither x86-64 nor arm64, the only architectures that the builder supports: write the patch by hand, and use klpctl link",
			    tree->release);
	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		if (config_has(&tree->config, rules[i].option) != rules[i].wanted)
			return fail(ST_UNSUPPORTED, "Linux %s %s", tree->release, rules[i].error);
	return ST_OK;
}

int tree_complete(struct tree *tree)
{
	if (tree->nmembers)
		qsort(tree->members, tree->nmembers, sizeof(*tree->members), compare_members);
	return check_config(tree);
}

bool is_for_other_arch(const struct tree *tree, const char *path)
{
	const char *rest = after_prefix(path, "arch/");
	const char *own = rest ? after_prefix(rest, tree->config.arch->name) : NULL;

	return rest && strchr(rest, '/') && !(own && *own == '/');
}

/* A cross compiler is PREFIXgcc, perhaps after a wrapper and before its version. */
char *tree_tool(const struct tree *tree, const char *name)
{
	const char *space = strrchr(tree->cc, ' '), *cc = space ? space + 1 : tree->cc;
	const char *end = strstr(basename(cc), "-gcc");

	if (tree->config.arch->machine == native_machine() || !end)
		return format("%s", name);
	return format("%.*s-%s", (int)(end - cc), cc, name);
}

char *compiler_package(const struct tree *tree)
{
	const char *name = strstr(tree->cc, "gcc") ?: tree->cc;
	char *package;

	if (tree->config.arch->machine == native_machine() || name == tree->cc)
		return format("%s", name);
	package = format("%s-%.*s", name, (int)(name - 1 - tree->cc), tree->cc);
	for (char *at = package; (at = strchr(at, '_'));)
		*at = '-';
	return package;
}

void tree_add_tool_args(const struct tree *tree, struct strings *argv)
{
	AUTO_FREE char *prefix = tree_tool(tree, "");

	*APPEND(argv->v, argv->n) = format("ARCH=%s", tree->config.arch->name);
	*APPEND(argv->v, argv->n) = format("CROSS_COMPILE=%s", prefix);
	*APPEND(argv->v, argv->n) = format("CC=%s", tree->cc);
}

void tree_start_make(const struct tree *tree, struct strings *argv)
{
	strings_add(argv, "make");
	strings_add(argv, "-s");
	strings_add(argv, "-C");
	strings_add(argv, tree->build);
	tree_add_tool_args(tree, argv);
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
