/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a patch was linked against the builds that this machine has. */
#ifndef KLPCTL_RUNNING_BUILDS_H
#define KLPCTL_RUNNING_BUILDS_H

#include <stdbool.h>
#include <stddef.h>

#include "elf/image.h"

/* An object whose build ID the patch records. */
struct build {
	char *object;
	char *linked;	/* the ID that the patch was linked against */
	char *found;	/* the ID on this machine; NULL if there is none */
	bool loaded;	/* always true for vmlinux */
	char *path;	/* if not loaded: the installed file, or NULL */
	bool differs;	/* false if @found is NULL */
};

/* Zeroed or freed, the list is empty. */
struct builds {
	struct build *v;
	size_t n;
};

/*
 * Compare @patch with the running vmlinux, and with each module as it is loaded, or else as it is
 * installed. This needs no root, and cannot fail: an unreadable module file is reported, and counts
 * as having no ID.
 */
void builds_read(const struct image *patch, struct builds *builds);
void builds_free(struct builds *builds);
/* Return a clause such as "linked against build ID 12ab of drv, but the loaded one is 34cd". */
char *describe_mismatch(const struct build *build);

/*
 * Describe the first object whose build differs, or return NULL if none is known to. Modules that
 * are not loaded are checked only if @installed_too.
 */
char *find_build_mismatch(const struct image *patch, bool installed_too);
/* Like find_build_mismatch(), but check the installed files of the modules that are loaded. */
char *find_upgraded_module(const struct image *patch);

/* True if module @name is loaded. False for one that is built in. */
bool module_is_loaded(const char *name);
/* Return the file that modules.dep lists for module @name of the running release, or NULL. */
char *installed_module(const char *name);
/*
 * Return the build ID of a module file. NULL if it has none or cannot be read, or if @path is NULL.
 */
char *module_file_id(const char *path);

#endif
