// SPDX-License-Identifier: GPL-2.0
/* Which system and release are meant, and how long a change to them may take. */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "change/probation.h"
#include "deploy/transaction.h"
#include "loaded/state.h"
#include "process/signals.h"
#include "process/worker.h"
#include "running/confined.h"
#include "running/kernel.h"

#define TIMEOUT_MS	60000
/* Past its time-out, a transition may take 30 s to roll back and as long to remove a module. */
#define OVERTIME_MS	65000

int errand_begin(struct errand *errand, const char *root, const char *release,
		 const struct change_options *opts)
{
	const char *confined = why_confined();

	*errand = (struct errand){ *opts, .root = root, .lock = -1 };
	errand->release = release ?: running_release();
	errand->opts.timeout_ms = opts->timeout_ms ?: TIMEOUT_MS;
	errand->back.timeout_ms = opts->timeout_ms > TIMEOUT_MS ? opts->timeout_ms : TIMEOUT_MS;
	if (!is_plain_release(errand->release))
		return fail(ST_USAGE, "'%s' is not a kernel release that a package can name",
			    errand->release);
	if (!root && geteuid())
		return fail(ST_NEEDS_ROOT, "applying or withdrawing a package needs root");
	if (root)
		errand->why_not_now = format("it is for the system in %s", root);
	else if (confined)
		errand->why_not_now = format("%s", confined);
	else if (strcmp(errand->release, running_release()))
		errand->why_not_now = format("Linux %s is running", running_release());
	return ST_OK;
}

int errand_take(struct errand *errand)
{
	return record_lock(errand->root, errand->release, &errand->lock) ?:
	       record_read(&errand->record, errand->root, errand->release);
}

void errand_end(struct errand *errand)
{
	record_free(&errand->record);
	free(errand->why_not_now);
	close_at(&errand->lock);
}

int errand_run(const struct errand *errand, int (*job)(void *data), void *data, size_t loads)
{
	AUTO(strings_free) struct strings loaded = {};
	const struct change_options *opts = &errand->opts;
	long limit = opts->probation_ms;
	int status;

	/* Each patch may move once on the way there, and once on the way back. */
	patch_modules(&loaded);
	limit += (loaded.n + loads) *
		 (opts->timeout_ms + errand->back.timeout_ms + 2 * OVERTIME_MS);
	if (opts->check)
		limit += 2 * (opts->check_limit_ms ?: CHECK_LIMIT_MS);
	catch_signals();
	status = run_apart(job, data, limit);
	if (status == WORKER_HUNG)
		note("gave up after %ld s: the kernel does not answer, or the store is locked",
		     limit / 1000);
	if (status == WORKER_DIED)
		note("the process that did the work was killed; see 'klpctl list'");
	return status;
}

bool errand_owns(const struct errand *errand, const char *name)
{
	AUTO_FREE char *id = loaded_build_id(name);

	return is_patch_module(name) && record_find(&errand->record, name, id);
}
