// SPDX-License-Identifier: GPL-2.0
/* The overlay is made of links. Only the directories above a file that matters are real. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/overlay.h"
#include "tree/words.h"

/* Turn the link at @path into a real directory of links. Its parent must be real already. */
static int expand_dir(const struct overlay *overlay, const char *path)
{
	AUTO_FREE char *from = format("%s/%s", overlay->tree->source, path);
	AUTO_FREE char *to = format("%s/%s", overlay->dir, path);
	AUTO(strings_free) struct strings names = {};
	struct stat st;

	if (!lstat(to, &st) && S_ISDIR(st.st_mode))
		return ST_OK;
	unlink(to);
	if (mkdir(to, 0755))
		return fail_errno(errno, "make", to);
	file_list(from, &names);
	for (size_t i = 0; i < names.n; i++) {
		AUTO_FREE char *original = format("%s/%s", from, names.v[i]);
		AUTO_FREE char *link = format("%s/%s", to, names.v[i]);

		if (symlink(original, link))
			return fail_errno(errno, "make", link);
	}
	return ST_OK;
}

/* Make every directory above @path real. */
static int expand_parents(const struct overlay *overlay, const char *path)
{
	int status = ST_OK;

	for (const char *end = path; !status && (end = strchr(end, '/')); end++) {
		AUTO_FREE char *spelling = format("%.*s", (int)(end - path), path);
		AUTO_FREE char *dir = path_normal(spelling);

		if (after_prefix(dir, "..") || *dir == '/' || !*spelling)
			break;
		status = expand_dir(overlay, dir);
	}
	return status;
}

int overlay_begin(struct overlay *overlay, const struct tree *tree, const char *dir)
{
	*overlay = (struct overlay){ tree, format("%s", dir) };
	return expand_dir(overlay, "");
}

void overlay_end(struct overlay *overlay)
{
	if (overlay->dir)
		path_remove(overlay->dir);
	free(overlay->dir);
	free(overlay->hidden);
	*overlay = (struct overlay){};
}

int overlay_put(struct overlay *overlay, const char *path, const struct blob *content)
{
	AUTO_FREE char *from = format("%s/%s", overlay->tree->source, path);
	AUTO_FREE char *to = format("%s/%s", overlay->dir, path);
	int status = expand_parents(overlay, path);
	struct stat st;

	if (status)
		return status;
	if (!stat(from, &st))
		*APPEND(overlay->hidden, overlay->nhidden) = st;
	unlink(to);
	return content ? path_write(to, content->data, content->size) : ST_OK;
}

int overlay_prepare(const struct overlay *overlay, const struct recipe *recipe)
{
	AUTO(strings_free) struct strings words = {};
	int status = ST_OK;

	split_blanks(recipe->reads ?: "", &words);
	strings_add(&words, recipe->input);
	for (size_t i = 0; !status && i < words.n; i++) {
		const char *path = after_prefix(words.v[i], overlay->tree->prefix);

		if (path && *path != '-' && !ends_with(path, ":") &&
		    (strstr(path, "../") || i == words.n - 1))
			status = expand_parents(overlay, path);
	}
	return status;
}

char *overlay_word(const struct overlay *overlay, const char *word)
{
	static const char * const options[] = {
		"", "-I", "-Wa,-I", "-iquote", "-fmacro-prefix-map=", "-ffile-prefix-map=",
	};
	const char *prefix = overlay->tree->prefix;
	int len = strlen(prefix) - 1;

	for (size_t i = 0; *prefix && i < ARRAY_SIZE(options); i++) {
		const char *path = after_prefix(word, options[i]);

		if (path && !strncmp(path, prefix, len) && (!path[len] || strchr("/=", path[len])))
			return format("%s%s%s", options[i], overlay->dir, path + len);
	}
	return format("%s", word);
}

const char *overlay_cwd(const struct overlay *overlay)
{
	return *overlay->tree->prefix ? overlay->tree->build : overlay->dir;
}

char *overlay_find_leak(const struct overlay *overlay, const char *reads)
{
	AUTO(strings_free) struct strings words = {};

	split_blanks(reads, &words);
	for (size_t i = 0; i < words.n; i++) {
		AUTO_FREE char *path = format("%s/%s", *words.v[i] == '/' ? "" :
					      overlay_cwd(overlay), words.v[i]);
		struct stat st;

		if (stat(path, &st))
			continue;
		for (size_t j = 0; j < overlay->nhidden; j++)
			if (st.st_dev == overlay->hidden[j].st_dev &&
			    st.st_ino == overlay->hidden[j].st_ino)
				return format("%s", words.v[i]);
	}
	return NULL;
}
