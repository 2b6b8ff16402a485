// SPDX-License-Identifier: GPL-2.0
/*
 * The undo file has the name of the patch or package on probation, and then five lines for each
 * patch that was in force: name, build ID, path, parameters, and "cumulative" or "plain".
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "change/undo.h"
#include "loaded/origin.h"

#define UNDO_FILE RUN_DIR "/probation"
#define LOCK_FILE RUN_DIR "/probation.lock"

/* Take the lock without waiting. Returns 0 or an errno. */
static int try_lock(int *fd)
{
	make_run_dir();
	*fd = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	return *fd < 0 || flock(*fd, LOCK_EX | LOCK_NB) ? errno : 0;
}

int undo_lock(int *fd)
{
	int err = try_lock(fd);

	if (err == EWOULDBLOCK)
		return fail(ST_BUSY, "a probation or a rollback is running: wait, or interrupt it");
	return err ? fail_errno(err, "lock", LOCK_FILE) : ST_OK;
}

int undo_write(const char *name, const struct layers *before)
{
	AUTO(strings_free) struct strings lines = {};
	AUTO_FREE char *text = NULL;

	strings_add(&lines, name);
	for (const struct layer *layer = before->v; layer < before->v + before->n; layer++) {
		strings_add(&lines, layer->name);
		strings_add(&lines, layer->build_id);
		strings_add(&lines, strchr(layer->path, '\n') ? "" : layer->path);
		strings_add(&lines, layer->parameters);
		strings_add(&lines, layer->cumulative ? "cumulative" : "plain");
	}
	strings_add(&lines, "");
	text = strings_join(&lines, "\n");
	return file_replace_name(UNDO_FILE, &(struct blob){ text, strlen(text) }, 0644);
}

char *undo_read(struct layers *before)
{
	char *text = file_text(UNDO_FILE), *rest = text;

	for (strsep(&rest, "\n"); rest;) {
		const char *name = strsep(&rest, "\n"), *id = strsep(&rest, "\n");
		const char *path = strsep(&rest, "\n"), *parameters = strsep(&rest, "\n");
		const char *kind = strsep(&rest, "\n") ?: "";

		layers_add(before, name, id, path, parameters, !strcmp(kind, "cumulative"));
	}
	return text;
}

void undo_discard(const struct layers *before)
{
	for (size_t i = 0; i < before->n; i++)
		keep_clear_temporary(before->v[i].name);
	unlink(UNDO_FILE);
}

void undo_abandon(void)
{
	AUTO(layers_free) struct layers before = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *name = NULL;

	if (access(UNDO_FILE, F_OK) || try_lock(&lock))
		return;
	name = undo_read(&before);
	if (name)
		note("warning: the probation of %s was never finished, and is now given up", name);
	undo_discard(&before);
}
