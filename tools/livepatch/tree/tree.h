/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A kernel's source, and how each part of it was compiled. It comes from a build tree or from
 * Debian's packages, lasts as long as the program, and does not change once it is open.
 */
#ifndef KLPCTL_TREE_TREE_H
#define KLPCTL_TREE_TREE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"
#include "base/map.h"
#include "base/strings.h"
#include "tree/config.h"

/* An object file, as a part of one object. One that is in two modules is two members. */
struct member {
	char *target;		/* "fs/eventfd.o" */
	char *object;		/* VMLINUX, or a module's name */
	const char *command;	/* NULL: it is in kbuild's .cmd file */
	const char *embedded_in;	/* "the vDSO", if it is a part of that or the like; else NULL */
};

#define IMAGE_NAME_VDSO		"the vDSO"
#define IMAGE_NAME_HYPERVISOR	"the hypervisor"

struct tree {
	char *build, *source;	/* absolute */
	char *prefix;		/* how commands spell the source: "/usr/src/linux/", "../" or "" */
	char *release, *cc, *vmlinux;
	struct config config;
	struct member *members;
	size_t nmembers;
	struct strings modules;	/* the names of all */
	struct map files;	/* a module's file, by its name */
	char *includes;		/* for packages, the file that lists each #include; else NULL */
};

void tree_add_module(struct tree *tree, const char *path);
void tree_add_member(struct tree *tree, const char *target, const char *object, const char *command,
		     const char *embedded_in);
/* Once the members are in: work out the rest, and refuse a kernel that cannot be served. */
int tree_complete(struct tree *tree);

/* Whether @path of the source belongs to another architecture. */
bool is_for_other_arch(const struct tree *tree, const char *path);
/* The name of one of the binutils that go with its compiler. */
char *tree_tool(const struct tree *tree, const char *name);
/* Start a command that runs kbuild on the tree. */
void tree_start_make(const struct tree *tree, struct strings *argv);
/* Add just the words that tell kbuild of the machine and the compiler. */
void tree_add_tool_args(const struct tree *tree, struct strings *argv);
/* Say that @what failed, with the last lines of its @output. Returns @status. */
int fail_with_output(int status, const char *what, const struct blob *output);

#endif
