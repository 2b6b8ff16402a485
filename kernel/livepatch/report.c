// SPDX-License-Identifier: GPL-2.0
/* Reports how a transition goes, and who pins a module: in sysfs, in the log, and by uevent. */

#include <linux/string_helpers.h>

#include "core.h"

/* The most stacks that a read of "blockers" or a log line checks, as it holds klp_mutex. */
#define KLP_BLOCKERS_BATCH	1024

/* How many blockers the log and the uevent name. */
#define KLP_NAMED_BLOCKERS	5

/* The room at the end of a page for the line that says how many were left out. */
#define KLP_TRAILER_ROOM	32

const char *const klp_outcome_names[] = {
	[KLP_NO_OUTCOME]	= "none",
	[KLP_COMPLETED]		= "completed",
	[KLP_REVERSED]		= "reversed",
	[KLP_TIMED_OUT]		= "timed_out",
	[KLP_FORCED]		= "forced",
};

/* These buffers are too big for the stack. klp_mutex guards them. */
static char klp_log_line[900];
static char klp_symbol[KSYM_NAME_LEN];

/* The first few blockers, and how many more there are. */
struct klp_summary {
	struct klp_blocker named[KLP_NAMED_BLOCKERS];
	unsigned int nr_named, nr_more;
};

/* The tasks that made the transition time out or be forced, for the uevent. Under klp_mutex. */
static struct klp_summary klp_last_blockers;

/* Append @before, and then @name, escaped so that it cannot pass for another field. */
static void klp_put_name(struct seq_buf *out, const char *before, const char *name)
{
	size_t room, len;
	char *at;

	seq_buf_puts(out, before);
	room = seq_buf_get_buf(out, &at);
	len = string_escape_str(name, at, room, ESCAPE_HEX | ESCAPE_NAP | ESCAPE_APPEND, " \\=");
	seq_buf_commit(out, len < room ? len : -1);
}

/* Append the fields that describe @blocker, after the name of @patch unless that is NULL. */
static void klp_put_blocker(struct seq_buf *out, const char *patch,
			    const struct klp_blocker *blocker)
{
	const char *function = NULL;
	char *module = NULL;

	lockdep_assert_held(&klp_mutex);

	if (blocker->frame)
		function = kallsyms_lookup(blocker->frame, NULL, NULL, &module, klp_symbol);
	if (patch)
		klp_put_name(out, "patch=", patch);
	seq_buf_printf(out, "%spid=%d", patch ? " " : "", blocker->pid);
	klp_put_name(out, " comm=", blocker->comm);
	seq_buf_printf(out, " reason=%s", klp_reason_names[blocker->reason]);
	klp_put_name(out, " function=", function ?: "-");
	klp_put_name(out, " object=", function ? module ?: KLP_VMLINUX : "-");
}

/* A list with one blocker on each line. Its first @whole bytes are complete lines. */
struct klp_listing {
	struct seq_buf *out;
	const char *patch;
	unsigned int waited_ms;
	size_t whole;
};

static bool klp_listing_end_line(struct klp_listing *listing)
{
	if (seq_buf_putc(listing->out, '\n'))
		return false;
	listing->whole = seq_buf_used(listing->out);
	return true;
}

static bool klp_listing_add(const struct klp_blocker *blocker, void *data)
{
	struct klp_listing *listing = data;

	klp_put_blocker(listing->out, listing->patch, blocker);
	seq_buf_printf(listing->out, " waited_ms=%u", listing->waited_ms);
	return klp_listing_end_line(listing);
}

/* Say how many lines did not fit, if any, and return the length of the page. */
static size_t klp_listing_end_page(const struct klp_listing *listing, unsigned int left_out)
{
	if (!left_out)
		return listing->whole;
	return listing->whole + scnprintf(listing->out->buffer + listing->whole, KLP_TRAILER_ROOM,
					  "truncated=%u\n", left_out);
}

/* Fill @page with the blockers of the open transition, and return its length. */
size_t klp_report_blockers(char *page, unsigned int waited_ms)
{
	struct seq_buf out;
	struct klp_listing listing = { &out, NULL, waited_ms };

	seq_buf_init(&out, page, PAGE_SIZE - KLP_TRAILER_ROOM);
	return klp_listing_end_page(&listing, klp_holdouts_list(klp_listing_add, &listing,
								KLP_BLOCKERS_BATCH));
}

/* Append every blocker of the transition of @patch to @out. Return false if they do not fit. */
bool klp_report_all_blockers(struct seq_buf *out, const char *patch, unsigned int waited_ms)
{
	struct klp_listing listing = { out, patch, waited_ms };

	return !klp_holdouts_list(klp_listing_add, &listing, UINT_MAX);
}

/* Fill @page with a line for each module that a task pins, and return its length. */
size_t klp_report_pinned(char *page)
{
	const struct klp_patch_rec *patch;
	unsigned int left_out = 0;
	struct seq_buf out;
	struct klp_listing listing = { &out };

	lockdep_assert_held(&klp_mutex);

	seq_buf_init(&out, page, PAGE_SIZE - KLP_TRAILER_ROOM);
	klp_for_each_record(patch) {
		if (patch->state <= KLP_LISTED || patch->pin.reason == KLP_SAFE)
			continue;
		klp_put_blocker(&out, patch->name, &patch->pin);
		if (!patch->forced_out)
			seq_buf_puts(&out, " forced=0");
		left_out += !klp_listing_end_line(&listing);
	}
	return klp_listing_end_page(&listing, left_out);
}

/* Describe the task that pins the module of @patch. The text lasts while klp_mutex is held. */
const char *klp_pin_text(const struct klp_patch_rec *patch)
{
	struct seq_buf out;

	seq_buf_init(&out, klp_log_line, sizeof(klp_log_line));
	klp_put_blocker(&out, NULL, &patch->pin);
	return seq_buf_str(&out);
}

static bool klp_summary_add(const struct klp_blocker *blocker, void *data)
{
	struct klp_summary *summary = data;

	if (summary->nr_named == KLP_NAMED_BLOCKERS)
		return false;
	summary->named[summary->nr_named++] = *blocker;
	return true;
}

/**
 * klp_report_stall - log one line that names the first few blockers
 * @patch: the patch in transition
 * @outcome: %KLP_TIMED_OUT or %KLP_FORCED if they bring that about, else %KLP_NO_OUTCOME
 * @waited_ms: after how long
 *
 * Return: false, with nothing logged, if a fresh check finds no blocker.
 */
bool klp_report_stall(const struct klp_patch_rec *patch, enum klp_outcome outcome,
		      unsigned int waited_ms)
{
	static const char *const verbs[] = {
		[KLP_NO_OUTCOME] = "stalled", [KLP_TIMED_OUT] = "timed out",
		[KLP_FORCED] = "forced",
	};
	struct klp_summary summary = { };
	struct seq_buf out;

	summary.nr_more = klp_holdouts_list(klp_summary_add, &summary, KLP_BLOCKERS_BATCH);
	if (!summary.nr_named && !summary.nr_more)
		return false;
	if (outcome != KLP_NO_OUTCOME)
		klp_last_blockers = summary;

	seq_buf_init(&out, klp_log_line, sizeof(klp_log_line));
	for (unsigned int i = 0; i < summary.nr_named; i++) {
		seq_buf_puts(&out, i ? "; " : ": ");
		klp_put_blocker(&out, NULL, &summary.named[i]);
	}
	pr_warn("'%s': transition %s after %u ms, with %u blocking%s\n", patch->name,
		verbs[outcome], waited_ms, summary.nr_named + summary.nr_more, seq_buf_str(&out));
	return true;
}

/* Add "LIVEPATCH_KEY=" to the strings in @out, and return where it starts. */
static char *klp_uevent_key(struct seq_buf *out, const char *key)
{
	char *start;

	if (seq_buf_used(out))
		seq_buf_putc(out, '\0');
	seq_buf_get_buf(out, &start);
	seq_buf_printf(out, "LIVEPATCH_%s=", key);
	return start;
}

/* Announce that a module has loaded which is not the build that @obj was made for. */
void klp_report_stale(const struct klp_object_rec *obj)
{
	char name[sizeof("LIVEPATCH_NAME=") + MODULE_NAME_LEN];
	char stale[sizeof("LIVEPATCH_STALE=") + MODULE_NAME_LEN];

	pr_warn("patch '%s' is stale, so module '%s' loads without it\n", obj->patch->name,
		obj->name);
	snprintf(name, sizeof(name), "LIVEPATCH_NAME=%s", obj->patch->name);
	snprintf(stale, sizeof(stale), "LIVEPATCH_STALE=%s", obj->name);
	kobject_uevent_env(obj->patch->dir, KOBJ_CHANGE, (char *[]){ name, stale, NULL });
}

/* Announce the @outcome of the transition of @patch, or with %KLP_NO_OUTCOME its start. */
void klp_report_transition(struct klp_patch_rec *patch, enum klp_outcome outcome)
{
	char *env[5] = { };
	struct seq_buf out;

	lockdep_assert_held(&klp_mutex);

	WRITE_ONCE(patch->outcome, outcome);
	/* A reader of 0 sees the outcome, and our references gone. Pairs with transition_show(). */
	smp_store_release(&patch->in_transition, outcome == KLP_NO_OUTCOME);
	sysfs_notify(patch->dir, NULL, "transition");
	if (outcome == KLP_NO_OUTCOME)
		return;

	/* Even with every byte of every name escaped, all this fits. */
	seq_buf_init(&out, klp_log_line, sizeof(klp_log_line));
	env[0] = klp_uevent_key(&out, "NAME");
	seq_buf_puts(&out, patch->name);
	env[1] = klp_uevent_key(&out, "OUTCOME");
	seq_buf_puts(&out, klp_outcome_names[outcome]);
	env[2] = klp_uevent_key(&out, "ENABLED");
	seq_buf_printf(&out, "%d", patch->enabled);
	if (outcome == KLP_TIMED_OUT || outcome == KLP_FORCED) {
		env[3] = klp_uevent_key(&out, "BLOCKERS");
		for (unsigned int i = 0; i < klp_last_blockers.nr_named; i++) {
			seq_buf_printf(&out, "%s%d", i ? " " : "", klp_last_blockers.named[i].pid);
			klp_put_name(&out, ":", klp_last_blockers.named[i].comm);
		}
		if (klp_last_blockers.nr_more)
			seq_buf_printf(&out, " +%u", klp_last_blockers.nr_more);
	}
	seq_buf_str(&out);
	kobject_uevent_env(patch->dir, KOBJ_CHANGE, env);
}
