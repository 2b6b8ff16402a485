/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The texts of files: in the kernel's source, in commits, and merged from those. Each is a file in
 * the scratch directory, and is known by its path. Equal texts have one path, so compare the
 * pointers. NULL is a file that does not exist.
 *
 * A failure of git or of the disk is reported and kept in @status, which the caller must check
 * before it relies on any result.
 */
#ifndef KLPCTL_CATCHUP_TEXTS_H
#define KLPCTL_CATCHUP_TEXTS_H

#include "catchup/branch.h"
#include "upstream/repo.h"

/* It is never freed. */
struct texts {
	const struct repo *repo;
	const char *source, *scratch;
	int status;
	struct map by_digest, by_id, by_path, merges;
};

/* Return the text of the file at @path in the kernel's source. */
const char *source_text(struct texts *texts, const char *path);
/* Return the text whose ID is @id, which may be NULL. */
const char *text_with_id(struct texts *texts, const char *id);
/* Add a text that is not in git, and return a new ID for it. */
char *add_own_text(struct texts *texts, const struct blob *content);
/* Make in *@ours the change from @before to @after. Returns false if that conflicts. */
bool merge_texts(struct texts *texts, const char **ours, const char *before, const char *after);
/* Append a diff of the file @path to @diff. */
void add_diff(struct texts *texts, const char *path, const char *before, const char *after,
	      struct blob *diff);

#endif
