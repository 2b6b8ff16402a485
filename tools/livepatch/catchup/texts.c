// SPDX-License-Identifier: GPL-2.0
/* Git merges and compares the texts outside any repository, with none of the user's settings. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/texts.h"
#include "diff/limits.h"
#include "tree/digest.h"
#include "tree/tree.h"
#include "tree/words.h"

#define PLAIN_GIT \
	"env GIT_DIR=/dev/null GIT_CONFIG_NOSYSTEM=1 GIT_CONFIG_GLOBAL=/dev/null GIT_DIFF_OPTS= " \
	"GIT_CONFIG_COUNT=0 GIT_CONFIG_PARAMETERS= git "
#define MERGE	PLAIN_GIT "merge-file -q -p"
#define DIFF	PLAIN_GIT "diff --no-index --no-ext-diff --no-textconv --text"

/* The result of a merge that has conflicts. */
static char conflict;

static void keep_status(struct texts *texts, int status)
{
	texts->status = texts->status ?: status;
}

static const char *intern(struct texts *texts, const struct blob *content)
{
	AUTO_FREE char *digest = digest_of(content->data ?: "", content->size);
	char **path = (char **)map_slot(&texts->by_digest, digest);

	if (!*path) {
		*path = format("%s/%s", texts->scratch, digest);
		keep_status(texts, path_write(*path, content->data, content->size));
	}
	return *path;
}

static const char *intern_file(struct texts *texts, const char *path)
{
	AUTO(blob_free) struct blob content = {};
	mode_t mode;

	if (!texts->status)
		texts->status = file_read(path, SOURCE_SIZE_MAX, &content, &mode);
	return intern(texts, &content);
}

const char *source_text(struct texts *texts, const char *path)
{
	const char **text = (const char **)map_slot(&texts->by_path, path);
	AUTO_FREE char *file = format("%s/%s", texts->source, path);
	struct stat st;

	if (!*text && !stat(file, &st) && S_ISREG(st.st_mode))
		*text = intern_file(texts, file);
	return *text;
}

const char *text_with_id(struct texts *texts, const char *id)
{
	const char **text = id ? (const char **)map_slot(&texts->by_id, id) : NULL;
	AUTO_FREE char *file = format("%s/output", texts->scratch);

	if (text && !*text) {
		if (!texts->status)
			texts->status = git_to_file(texts->repo, file, "cat-file", "blob", id,
						    NULL);
		*text = intern_file(texts, file);
	}
	return text ? *text : NULL;
}

char *add_own_text(struct texts *texts, const struct blob *content)
{
	const char *text = intern(texts, content);

	*map_slot(&texts->by_id, text) = (char *)text;
	return format("%s", text);
}

/* Run @command on two or three texts, with its stdout in @file. Returns its exit status. */
static int run_on(struct texts *texts, const char *command, const char * const *operands,
		  const char *file, struct blob *errors)
{
	AUTO(close_at) int fd = open(file, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
	AUTO(strings_free) struct strings argv = {};

	if (fd < 0 && !texts->status)
		texts->status = fail_errno(errno, "write", file);
	split_blanks(command, &argv);
	while (*operands)
		strings_add(&argv, *operands++);
	return run_to(&argv, texts->scratch, fd, errors);
}

static const char *run_merge(struct texts *texts, const char *ours, const char *before,
			     const char *after)
{
	AUTO_FREE char *file = format("%s/output", texts->scratch);
	AUTO(blob_free) struct blob errors = {};
	int status = run_on(texts, MERGE, (const char *[]){ ours, before, after, NULL }, file,
			    &errors);

	/* The status counts the conflicts, and is 255 for a binary file. */
	if (status >= RUN_NOT_STARTED && status != 255 && (status > ST_SIGNAL || errors.size))
		keep_status(texts, fail_with_output(ST_FAILED, "git cannot merge", &errors));
	return status ? &conflict : intern_file(texts, file);
}

bool merge_texts(struct texts *texts, const char **ours, const char *before, const char *after)
{
	AUTO_FREE char *key = format("%p %p %p", *ours, before, after);
	const char **result;

	if (*ours == before)
		*ours = after;
	if (*ours == after || before == after)
		return true;
	if (!*ours || !before || !after || texts->status)
		return false;
	result = (const char **)map_slot(&texts->merges, key);
	*result = *result ?: run_merge(texts, *ours, before, after);
	if (*result != &conflict)
		*ours = *result;
	return *result != &conflict;
}

void add_diff(struct texts *texts, const char *path, const char *before, const char *after,
	      struct blob *diff)
{
	const char *operands[3] = { before ?: "/dev/null", after ?: "/dev/null" }, *hunks;
	AUTO_FREE char *file = format("%s/output", texts->scratch), *names = NULL;
	AUTO(blob_free) struct blob errors = {}, output = {};
	mode_t mode;

	if (run_on(texts, DIFF, operands, file, &errors) != 1 && !texts->status)
		texts->status = fail_with_output(ST_FAILED, "git cannot compare", &errors);
	if (!texts->status)
		texts->status = file_read(file, 2 * SOURCE_SIZE_MAX, &output, &mode);
	/* Git's own heading has the names in the scratch directory. */
	hunks = output.size ? memmem(output.data, output.size, "\n@@ -", strlen("\n@@ -")) : NULL;
	if (!hunks)
		return;
	names = format("diff --git a/%s b/%s\n%s--- %s%s\n+++ %s%s", path, path,
		       !before ? "new file mode 100644\n" :
		       !after ? "deleted file mode 100644\n" : "",
		       before ? "a/" : "", before ? path : "/dev/null",
		       after ? "b/" : "", after ? path : "/dev/null");
	blob_add(diff, names, strlen(names));
	blob_add(diff, hunks, output.data + output.size - hunks);
}
