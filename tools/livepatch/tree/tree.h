/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A kernel's source, and how each part of it was compiled. A tree is opened from a build directory
 * or from Debian's packages. It does not change once it is open, and is never freed.
 */
#ifndef KLPCTL_TREE_TREE_H
#define KLPCTL_TREE_TREE_H

#include <stdbool.h>
#include <stddef.h>

#include "base/blob.h"
#include "base/map.h"
#include "base/strings.h"
#include "tree/config.h"

/* An object file that is linked into vmlinux or a module. A file in two modules is two members. */
struct member {
	char *target;			/* "fs/eventfd.o" */
	char *object;			/* VMLINUX, or a module's name */
	const char *command;		/* NULL: read it from kbuild's .cmd file */
	const char *embedded_in;	/* IMAGE_NAME_*, if it is linked separately; or NULL */
};

#define IMAGE_NAME_VDSO		"the vDSO"
#define IMAGE_NAME_HYPERVISOR	"the hypervisor"

struct tree {
	char *build, *source;	/* absolute paths */
	char *prefix;		/* the source's path in commands: "/usr/src/linux/", "../" or "" */
	char *release, *cc, *vmlinux;
	struct config config;
	struct member *members;
	size_t nmembers;
	struct strings modules;	/* the names of all modules */
	struct map files;	/* maps a module's name to its file */
	char *includes;		/* the cache's list of #include lines; NULL for a build tree */
	char *stamp;		/* differs each time that the cache is filled; NULL likewise */
	bool stripped;		/* @vmlinux and the modules come from the boot files */
	/* The source did not come with the kernel's headers, and may lack a distribution's patches. */
	bool doubted;
};

void tree_add_module(struct tree *tree, const char *path);
void tree_add_member(struct tree *tree, const char *target, const char *object, const char *command,
		     const char *embedded_in);
/* Sort the members, and refuse a kernel whose configuration the builder does not support. */
int tree_complete(struct tree *tree);

/* True if the source file @path belongs to another architecture. */
bool is_for_other_arch(const struct tree *tree, const char *path);
/* Return the command for the binutils program @name that matches the tree's compiler. */
char *tree_tool(const struct tree *tree, const char *name);
/* Return the name of the Debian package that has the compiler of a packaged kernel. */
char *compiler_package(const struct tree *tree);
/* Add to @argv the start of a command that runs kbuild in the tree. */
void tree_start_make(const struct tree *tree, struct strings *argv);
/* Add only the ARCH=, CROSS_COMPILE= and CC= arguments to @argv. */
void tree_add_tool_args(const struct tree *tree, struct strings *argv);
/* Print @what and the last lines of a failed program's @output. Returns @status. */
int fail_with_output(int status, const char *what, const struct blob *output);

#endif
