// SPDX-License-Identifier: GPL-2.0
/*
 * Turning the course of a change into events. A bad patch may make the disk or the system's log
 * hang, and that must not keep it in force. So they are written only before a new patch goes in,
 * and at the end of the change.
 */
#include <syslog.h>

#include "base/escape.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/text.h"
#include "history/changes.h"
#include "history/journal.h"
#include "history/recorder.h"
#include "history/witness.h"

/* The change that this process is making. There is none while @begin is NULL. */
static struct {
	const char *root;
	json_t *begin;
} current;

/* Each event has the highest generation so far, so that a writer need only read the last one. */
static void append(struct journal *journal, json_t *event, long generation)
{
	long latest = member_number(journal->last, "latest");

	if (generation)
		set_number(event, "generation", generation);
	set_number(event, "latest", generation > latest ? generation : latest);
	journal_append(journal, event);
}

/* Add an event to the current change, with the members of @more, which this frees. */
static json_t *record(const char *kind, json_t *more, bool to_disk)
{
	AUTO(journal_close) struct journal journal = { .lock = -1 };
	json_t *event;

	journal_open(&journal, current.root, to_disk);
	event = event_new(kind, event_kernel(current.begin));
	json_object_update_new(event, more);
	append(&journal, event, member_number(current.begin, "generation"));
	return event;
}

/* The log is this machine's, so a change to another system's image stays out of it. */
static void log_change(int priority, const char *text)
{
	const json_t *begin = current.begin;
	AUTO_FREE char *plain = escape_unprintable(text);

	if (current.root && !event_kernel(begin))
		return;
	openlog("klpctl", LOG_PID, LOG_DAEMON);
	syslog(priority, "generation %ld: %s%s%s, by %s (%s): %s",
	       member_number(begin, "generation"), member_text(begin, "command"),
	       *member_text(begin, "patch") ? " " : "", member_text(begin, "patch"),
	       member_text(begin, "user"), member_text(begin, "via"), plain);
	closelog();
}

void history_begin(const char *root, const char *command, const char *patch, bool live)
{
	AUTO(journal_close) struct journal journal = { .lock = -1 };

	journal_open(&journal, root, !live);
	current.root = root;
	current.begin = event_new("begin", live);
	set_text(current.begin, "command", command);
	set_text(current.begin, "patch", patch);
	event_add_actor(current.begin);
	append(&journal, current.begin, member_number(journal.last, "latest") + 1);
}

void history_plan(const struct strings *wanted, bool is_new)
{
	AUTO_FREE char *list = strings_join(wanted, ", ");
	AUTO_FREE char *text = format("putting in force: %s", list);

	if (!current.begin)
		return;
	json_decref(record("plan", json_pack("{so}", "wanted", text_array(wanted)), is_new));
	if (is_new)
		log_change(LOG_INFO, text);
}

void history_step(const char *verb, const char *patch, int status)
{
	json_t *more;

	if (!current.begin)
		return;
	more = json_pack("{sssi}", "action", verb, "status", status);
	set_text(more, "patch", patch);
	json_decref(record("step", more, false));
}

void history_reason(const char *reason)
{
	json_t *more;

	if (!current.begin)
		return;
	more = check_memory(json_object());
	set_text(more, "reason", reason);
	json_decref(record("reason", more, false));
}

int history_end(int status)
{
	AUTO(json_put) json_t *end = record("end", json_pack("{si}", "status", status), true);
	AUTO(strings_free) struct strings closed = {};
	AUTO(strings_free) struct strings opened = {};
	AUTO_FREE char *closed_list = NULL;
	AUTO_FREE char *opened_list = NULL;
	AUTO_FREE char *text = NULL;

	fixed_only_in(event_kernel(end), event_kernel(current.begin), &closed);
	fixed_only_in(event_kernel(current.begin), event_kernel(end), &opened);
	closed_list = strings_join(&closed, ", ");
	opened_list = strings_join(&opened, ", ");
	if (opened.n)
		note("warning: no longer fixed: %s", opened_list);
	text = format("%s%s%s%s%s", ending_of(end), closed.n ? "; closed " : "", closed_list,
		      opened.n ? "; opened " : "", opened_list);
	log_change(status || opened.n ? LOG_WARNING : LOG_NOTICE, text);
	json_decref(current.begin);
	current.begin = NULL;
	return status;
}

void history_stored(const char *root, const char *command, const char *patch)
{
	history_begin(root, command, patch, false);
	history_end(0);
}

void history_seen(const char *root, bool shutting_down)
{
	AUTO(journal_close) struct journal journal = { .lock = -1 };
	AUTO(json_put) json_t *event = event_new("seen", true);
	const json_t *last, *now;

	if (!journal_exists(root) && same_patches(event_kernel(event), NULL))
		return;
	journal_open(&journal, root, true);
	/* Look again under the lock, so that the events are in the order of what they saw. */
	json_decref(event);
	event = event_new(shutting_down ? "shutdown" : "seen", true);
	last = event_kernel(journal.last);
	now = event_kernel(event);
	set_number(event, "latest", member_number(journal.last, "latest"));
	if (!shutting_down && last && same_boot(last, now) && same_patches(last, now))
		journal_refresh(&journal, event);
	else
		journal_append(&journal, event);
}

void history_disown(void)
{
	if (current.begin)
		history_seen(current.root, false);
}
