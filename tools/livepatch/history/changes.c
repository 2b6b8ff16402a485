// SPDX-License-Identifier: GPL-2.0
/* Folding events into changes. Each difference between two looks is put down to one change. */
#include <string.h>

#include "base/escape.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "history/changes.h"
#include "history/replay.h"

/* An event is matched with its change among this many, so that a damaged journal reads quickly. */
#define LOOK_BACK 1000

static const char running[] = "running";

struct folder {
	struct replay replay;
	struct changes *changes;
	size_t boot_start;	/* the first change of the current boot */
};

const char *ending_of(const json_t *end)
{
	const json_t *patches = json_object_get(event_kernel(end), "patches");

	switch (member_number(end, "status")) {
	case ST_OK:
		for (size_t i = 0; i < json_array_size(patches); i++)
			if (strcmp(member_text(json_array_get(patches, i), "state"), "enabled"))
				return "in-transition";
		return "done";
	case ST_REFUSED:
	case ST_UNSUPPORTED:
		return "refused";
	case ST_BUSY:
		return "busy";
	case ST_ROLLED_BACK:
	case ST_OPEN:
		return "stalled";
	case ST_FAULTED:
		return "faulted";
	}
	return member_number(end, "status") > ST_SIGNAL ? "interrupted" : "failed";
}

static char *text_or_null(const json_t *object, const char *key)
{
	return *member_text(object, key) ? unescape(member_text(object, key)) : NULL;
}

/* Add @cves to @list. One that is in @opposite cancels out, as it is back to what it was. */
static void add_net(struct strings *list, struct strings *opposite, const struct strings *cves)
{
	for (size_t i = 0; i < cves->n; i++) {
		size_t at = 0;

		while (at < opposite->n && strcmp(opposite->v[at], cves->v[i]))
			at++;
		if (at == opposite->n) {
			strings_add(list, cves->v[i]);
			continue;
		}
		free(opposite->v[at]);
		memmove(opposite->v + at, opposite->v + at + 1,
			(--opposite->n - at) * sizeof(*opposite->v));
	}
}

static void add_difference(struct change *change, const json_t *before, const json_t *after)
{
	const json_t *patches = json_object_get(after, "patches");
	AUTO(strings_free) struct strings closed = {};
	AUTO(strings_free) struct strings opened = {};

	fixed_only_in(after, before, &closed);
	fixed_only_in(before, after, &opened);
	add_net(&change->closed, &change->opened, &closed);
	add_net(&change->opened, &change->closed, &opened);
	change->live = true;
	strings_free(&change->in_force);
	for (size_t i = 0; i < json_array_size(patches); i++)
		*APPEND(change->in_force.v, change->in_force.n) =
			unescape(member_text(json_array_get(patches, i), "name"));
}

static struct change *add_unseen(struct changes *changes, const char *command, long since,
				 long time, const char *reason)
{
	struct change *change = APPEND(changes->v, changes->n);

	*change = (struct change){
		.time = time, .since = since, .outcome = "unseen", .status = UNKNOWN,
		.command = format("%s", command), .reason = reason ? format("%s", reason) : NULL,
	};
	return change;
}

static void add_reboot(struct folder *folder, const json_t *kernel)
{
	const json_t *last = folder->replay.last_look;
	struct changes *changes = folder->changes;
	bool clean = event_is(last, "shutdown");
	struct change *change;

	for (size_t i = folder->boot_start; i < changes->n; i++)
		if (changes->v[i].outcome == running)
			changes->v[i].outcome = "crashed";
	folder->boot_start = changes->n;
	change = add_unseen(changes, "reboot", member_number(last, "time"),
			    member_number(kernel, "booted"),
			    clean ? NULL : "klpctl saw no shutdown: a crash or a power cut?");
	change->patch = format("Linux %s", member_text(kernel, "release"));
	change->seen = clean;
	change->outcome = clean ? "done" : "unseen";
	add_difference(change, event_kernel(last), NULL);
}

static struct change *find_change(const struct changes *changes, const json_t *event)
{
	long generation = member_number(event, "generation");

	for (size_t i = changes->n; generation && i-- && changes->n - i <= LOOK_BACK;)
		if (changes->v[i].generation == generation)
			return &changes->v[i];
	return NULL;
}

static void account_for_look(struct folder *folder, const json_t *event)
{
	const struct replay *replay = &folder->replay;
	const json_t *before = event_kernel(replay->last_look), *now = event_kernel(event);
	long since = member_number(replay->last_look, "time");
	const char *reason = replay->gap ? "a part of the journal is damaged" :
			     before ? "klpctl saw only the result, as with insmod or after a kill" :
				      "the history begins with these patches in force";
	struct change *own = NULL;

	if (before && !same_boot(before, now)) {
		add_reboot(folder, now);
		since = member_number(now, "booted");
		before = NULL;
	} else if (is_own_work(replay, event)) {
		own = find_change(folder->changes, event);
	}
	if (!own && (replay->gap || !same_patches(before, now)))
		own = add_unseen(folder->changes, "unknown", since, member_number(event, "time"),
				 reason);
	if (own)
		add_difference(own, before, now);
}

static void add_begun(struct changes *changes, const json_t *event)
{
	struct change *change = APPEND(changes->v, changes->n);

	*change = (struct change){
		.generation = member_number(event, "generation"),
		.pid = member_number(event, "pid"),
		.time = member_number(event, "time"),
		.command = text_or_null(event, "command"),
		.patch = text_or_null(event, "patch"),
		.user = text_or_null(event, "user"),
		.via = text_or_null(event, "via"),
		.outcome = running,
		.status = UNKNOWN,
		.seen = true,
	};
	if (event_kernel(event))
		add_difference(change, event_kernel(event), event_kernel(event));
}

static void fold(struct replay *replay, json_t *event)
{
	struct folder *folder = (struct folder *)replay;
	struct change *change;

	if (event_kernel(event))
		account_for_look(folder, event);
	if (event_is(event, "begin"))
		add_begun(folder->changes, event);
	change = find_change(folder->changes, event);
	if (!change)
		return;
	if (event_is(event, "plan") && !change->planned) {
		change->planned = true;
		array_texts(json_object_get(event, "wanted"), &change->wanted);
	} else if (event_is(event, "reason") && !change->reason) {
		change->reason = text_or_null(event, "reason");
	} else if (event_is(event, "end")) {
		change->ended = member_number(event, "time");
		change->status = member_number(event, "status");
		change->outcome = ending_of(event);
	}
}

static bool is_klpctl(long pid)
{
	AUTO_FREE char *path = format("/proc/%ld/stat", pid);
	AUTO_FREE char *text = file_text(path);

	return text && strstr(text, " (klpctl) ") && !strstr(text, ") Z ");
}

int changes_read(struct changes *changes, const char *root)
{
	struct folder folder = { { fold }, changes };
	int status = replay_history(&folder.replay, root);

	for (size_t i = folder.boot_start; i < changes->n; i++)
		if (changes->v[i].outcome == running && !is_klpctl(changes->v[i].pid))
			changes->v[i].outcome = "unfinished";
	return status;
}

void changes_free(struct changes *changes)
{
	for (size_t i = 0; i < changes->n; i++) {
		struct change *change = &changes->v[i];

		free(change->command);
		free(change->patch);
		free(change->user);
		free(change->via);
		free(change->reason);
		strings_free(&change->wanted);
		strings_free(&change->in_force);
		strings_free(&change->closed);
		strings_free(&change->opened);
	}
	free(changes->v);
	*changes = (struct changes){};
}
