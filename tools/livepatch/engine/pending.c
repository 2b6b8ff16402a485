// SPDX-License-Identifier: GPL-2.0
/*
 * The file has a line with the change's name, and then five lines for each patch: name, build ID,
 * path, parameters, and "cumulative" or "plain".
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "engine/machine.h"
#include "engine/pending.h"
#include "loaded/origin.h"

#define PENDING_FILE	RUN_DIR "/probation"
#define LOCK_FILE	RUN_DIR "/probation.lock"
/* This comes before the name of a change that is to be finished. No module's name has a slash. */
#define FORWARD		"finish/"

/* Take the lock without waiting. Returns 0 or an errno. */
static int try_lock(int *fd)
{
	make_run_dir();
	*fd = open(LOCK_FILE, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
	return *fd < 0 || flock(*fd, LOCK_EX | LOCK_NB) ? errno : 0;
}

int pending_lock(int *fd)
{
	int err = try_lock(fd);

	if (err == EWOULDBLOCK)
		return fail(ST_BUSY, "a probation or a rollback is running: wait, or interrupt it");
	return err ? fail_errno(err, "lock", LOCK_FILE) : ST_OK;
}

int pending_write(const struct pending *pending)
{
	AUTO_FREE char *first = format("%s%s", pending->forward ? FORWARD : "", pending->name);
	AUTO(strings_free) struct strings lines = {};
	AUTO_FREE char *text = NULL;
	int status;

	strings_add(&lines, first);
	for (size_t i = 0; i < pending->stack.n; i++) {
		const struct layer *layer = &pending->stack.v[i];

		strings_add(&lines, layer->name);
		strings_add(&lines, layer->build_id);
		strings_add(&lines, strchr(layer->path, '\n') ? "" : layer->path);
		strings_add(&lines, layer->parameters);
		strings_add(&lines, layer->cumulative ? "cumulative" : "plain");
	}
	strings_add(&lines, "");
	text = strings_join(&lines, "\n");
	status = file_replace_name(PENDING_FILE, &(struct blob){ text, strlen(text) }, 0644);
	if (!status && !pending->forward)
		keep_stack(&pending->stack, true);
	return status;
}

bool pending_read(struct pending *pending)
{
	AUTO_FREE char *text = record_text(PENDING_FILE, RECORD_BYTES_MAX);
	char *rest = text;
	const char *first = strsep(&rest, "\n");

	if (!text)
		return false;
	pending->forward = after_prefix(first, FORWARD);
	pending->name = format("%s", after_prefix(first, FORWARD) ?: first);
	while (rest) {
		struct layer layer = { strsep(&rest, "\n") };

		layer.build_id = strsep(&rest, "\n");
		layer.path = strsep(&rest, "\n");
		layer.parameters = strsep(&rest, "\n");
		layer.cumulative = !strcmp(strsep(&rest, "\n") ?: "", "cumulative");
		layers_add(&pending->stack, &layer);
	}
	return true;
}

void pending_discard(const struct pending *pending)
{
	if (!pending->forward)
		keep_stack(&pending->stack, false);
	unlink(PENDING_FILE);
}

void pending_free(struct pending *pending)
{
	free(pending->name);
	layers_free(&pending->stack);
	*pending = (struct pending){};
}

char *pending_describe(const struct pending *pending)
{
	return format("%s%s", pending->forward ? "" : "probation of ", pending->name);
}

void pending_abandon(void)
{
	AUTO(pending_free) struct pending pending = {};
	AUTO(close_at) int lock = -1;
	AUTO_FREE char *what = NULL;

	if (access(PENDING_FILE, F_OK) || try_lock(&lock) || !pending_read(&pending))
		return;
	what = pending_describe(&pending);
	note("warning: the %s was never finished, and is now given up", what);
	pending_discard(&pending);
}
