/* SPDX-License-Identifier: GPL-2.0 */
/* The inventory: every patch that is loaded, or installed for the running release. */
#ifndef KLPCTL_HEALTH_INVENTORY_H
#define KLPCTL_HEALTH_INVENTORY_H

#include <stdbool.h>
#include <stddef.h>

#include "base/strings.h"
#include "boot/plan.h"
#include "elf/about.h"
#include "loaded/effect.h"
#include "store/store.h"

/* What the next boot does with an installed file. */
enum boot_action {
	ACTION_LOADS,
	ACTION_REPLACED,
	ACTION_SKIPPED,
	ACTION_STALE,
	ACTION_UNREADABLE,
	NR_BOOT_ACTIONS
};

extern const char * const boot_action_names[NR_BOOT_ACTIONS];

/* The installed file of a patch. */
struct installed_file {
	const struct step *step;
	enum boot_action action;
	struct about about;
	bool other_build;	/* it differs from the loaded build */
};

/* The patches that are installed for a release that is not running. */
struct release {
	char *name;
	struct strings patches;
};

/* Zeroed, it is empty. */
struct inventory {
	/*
	 * The loaded patches, and then those that are only installed, described from their files.
	 */
	struct patches patches;
	bool have_store;		/* false if the store could not be read */
	struct store store;
	struct plan plan;
	struct installed_file *files;	/* one for each step of @plan */
	struct release *others;
	size_t nothers;
};

/* Read the loaded patches, and the store under @root (NULL means /). */
int inventory_read(struct inventory *all, const char *root);
void inventory_free(struct inventory *all);

/* Return the installed file of patch @name, or NULL if it is not installed. */
const struct installed_file *find_installed_file(const struct inventory *all, const char *name);
/* Add the CVEs that any loaded or installed patch lists, sorted and without duplicates. */
void inventory_cves(const struct inventory *all, struct strings *cves);

#endif
