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
	char *linked;	/* the ID in the patch */
	char *found;	/* the ID here; NULL if the object is absent, or shows none */
	bool loaded;	/* always so of vmlinux */
	char *path;	/* if it is not loaded, the installed file; NULL if there is none */
	bool differs;	/* only if that was seen */
};

/* Empty when zeroed, and once freed. */
struct builds {
	struct build *v;
	size_t n;
};

/*
  * Compare @patch with the running vmlinux, and with each module as it is loaded or else
  * installed. This needs no root, and cannot fail: an installed file that cannot be read
  * gets a message, and counts as showing no ID.
  */
void builds_read(const struct image *patch, struct builds *builds);
void builds_free(struct builds *builds);
/* As in "linked against build ID 12ab of drv, but the loaded one is 34cd". */
char *describe_mismatch(const struct build *build);

/*
  * That text for the first object that differs, or NULL if none was seen to. Modules that
  * are not loaded count only if @installed_too.
  */
char *find_build_mismatch(const struct image *patch, bool installed_too);
/* The same for the installed file of a module that is loaded. */
char *find_upgraded_module(const struct image *patch);

/* Not so of one that is built in. */
bool module_is_loaded(const char *name);
/* The file that depmod lists for a module of the running release, or NULL. */
char *installed_module(const char *name);
/* Its build ID; NULL if it has none, if it cannot be read, or if @path is NULL. */
char *module_file_id(const char *path);

#endif
