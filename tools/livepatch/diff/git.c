// SPDX-License-Identifier: GPL-2.0
/* Git sees only fixed file names, so no name from a diff can lead it out of its directory. */
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/git.h"
#include "diff/limits.h"
#include "diff/scratch.h"

/*
 * Without HOME, git finds none of the user's configuration or attributes. A GIT_DIR that is no
 * repository stops it from looking for one above @dir. The shell runs @command, a constant, because
 * some of git's commands read only standard input.
 */
static int run_git(const char *dir, const char *command)
{
	AUTO_FREE char *path = format("PATH=%s", getenv("PATH") ?: "/usr/bin:/bin");
	AUTO(blob_free) struct blob output = {};

	if (run_words(dir, &output, "env", "-i", path, "GIT_DIR=/dev/null", "GIT_CONFIG_NOSYSTEM=1",
		      "GIT_ATTR_NOSYSTEM=1", "sh", "-c", command, NULL))
		return fail_program("git", &output);
	return ST_OK;
}

/* Append the file @name to @text. */
static int read_result(const char *dir, const char *name, struct blob *text)
{
	AUTO_FREE char *path = format("%s/%s", dir, name);
	AUTO(blob_free) struct blob result = {};
	mode_t mode;
	int status = file_read(path, SOURCE_SIZE_MAX, &result, &mode);

	if (!status)
		blob_add(text, result.data, result.size);
	return status;
}

int git_apply(const char *scratch_dir, const struct blob *hunks, struct blob *text)
{
	const char *apply = "git apply --unidiff-zero --allow-overlap --whitespace=nowarn diff";
	static const char names[] = "diff --git a/file b/file\n--- a/file\n+++ b/file\n";
	AUTO(scratch_remove) char *dir = NULL;
	AUTO(blob_free) struct blob diff = {};
	struct blob result = {};
	int status;

	blob_add(&diff, names, strlen(names));
	blob_add(&diff, hunks->data, hunks->size);
	status = scratch_make(scratch_dir, &dir) ?: scratch_put(dir, "file", text) ?:
		 scratch_put(dir, "diff", &diff) ?:
		 run_git(dir, apply) ?: read_result(dir, "file", &result);
	if (!status) {
		blob_free(text);
		*text = result;
	}
	return status;
}

/* Run @command on the file "mail", and append the file "result" to @result. */
static int filter_mail(const char *scratch_dir, const char *mail, const char *command,
		       struct blob *result)
{
	AUTO(scratch_remove) char *dir = NULL;

	return scratch_make(scratch_dir, &dir) ?:
	       scratch_put(dir, "mail", &(struct blob){ (char *)mail, strlen(mail) }) ?:
	       run_git(dir, command) ?: read_result(dir, "result", result);
}

int git_decode_body(const char *scratch_dir, const char *mail, struct blob *body)
{
	return filter_mail(scratch_dir, mail, "git mailinfo -n message result <mail", body);
}

int git_decode_subject(const char *scratch_dir, char **subject)
{
	AUTO_FREE char *mail = format("Subject: %s\n\n", *subject);
	AUTO(blob_free) struct blob headers = {};
	int status = filter_mail(scratch_dir, mail,
				 "git mailinfo -k message diff <mail >result || :", &headers);
	const char *decoded;

	blob_add(&headers, "", 1);
	decoded = after_prefix(headers.data, "Subject: ");
	if (decoded) {
		free(*subject);
		*subject = format("%.*s", (int)strcspn(decoded, "\n"), decoded);
	}
	return status;
}
