// SPDX-License-Identifier: GPL-2.0
/* Telling people how a transition goes: in sysfs, in the log, and by uevent. */

#include <linux/kallsyms.h>
#include <linux/seq_buf.h>
#include <linux/seq_file.h>
#include <linux/string_helpers.h>
#include <linux/sysfs.h>

#include "core.h"

/* How many blockers the log and the uevent name. */
#define KLP_NAMED_BLOCKERS	5

/* Enough for the line that says what was left out. */
#define KLP_TRAILER_ROOM	32

const char *const klp_outcome_names[] = {
	[KLP_NO_OUTCOME]	= "none",
	[KLP_COMPLETED]		= "completed",
	[KLP_REVERSED]		= "reversed",
	[KLP_TIMED_OUT]		= "timed_out",
	[KLP_FORCED]		= "forced",
};

/* Too big for the stack, so under klp_mutex. */
static char klp_log_line[900];
static char klp_symbol[KSYM_NAME_LEN];

struct klp_summary {
	struct klp_blocker named[KLP_NAMED_BLOCKERS];
	unsigned int nr_named, nr_more;
};

/* The tasks that made the transition time out or be forced, for the uevent. Under klp_mutex. */
static struct klp_summary klp_last_blockers;

static void klp_put_name(struct seq_buf *out, const char *before, const char *name)
{
	size_t room, len;
	char *at;

	seq_buf_puts(out, before);
	room = seq_buf_get_buf(out, &at);
	len = string_escape_str(name, at, room, ESCAPE_HEX | ESCAPE_NAP | ESCAPE_APPEND, " \\=");
	seq_buf_commit(out, len < room ? len : -1);
}

static void klp_put_blocker(struct seq_buf *out, const struct klp_blocker *blocker)
{
	const char *function = NULL;
	char *module = NULL;

	lockdep_assert_held(&klp_mutex);

	if (blocker->frame)
		function = kallsyms_lookup(blocker->frame, NULL, NULL, &module, klp_symbol);
	seq_buf_printf(out, "pid=%d", blocker->pid);
	klp_put_name(out, " comm=", blocker->comm);
	seq_buf_printf(out, " reason=%s", klp_reason_names[blocker->reason]);
	klp_put_name(out, " function=", function ?: "-");
	klp_put_name(out, " object=", function ? module ?: KLP_VMLINUX : "-");
}

/* A page of whole lines. */
struct klp_page {
	struct seq_buf out;
	size_t whole;
	unsigned int waited_ms;
};

static void klp_page_open(struct klp_page *page, char *buf)
{
	seq_buf_init(&page->out, buf, PAGE_SIZE - KLP_TRAILER_ROOM);
	page->whole = 0;
}

static bool klp_page_end_line(struct klp_page *page)
{
	if (seq_buf_putc(&page->out, '\n'))
		return false;
	page->whole = seq_buf_used(&page->out);
	return true;
}

static size_t klp_page_close(struct klp_page *page, unsigned int left_out)
{
	if (!left_out)
		return page->whole;
	return page->whole + scnprintf(page->out.buffer + page->whole, KLP_TRAILER_ROOM,
				       "truncated=%u\n", left_out);
}

static bool klp_page_blocker(const struct klp_blocker *blocker, void *data)
{
	struct klp_page *page = data;

	klp_put_blocker(&page->out, blocker);
	seq_buf_printf(&page->out, " waited_ms=%u", page->waited_ms);
	return klp_page_end_line(page);
}

size_t klp_report_blockers(char *buf, unsigned int waited_ms)
{
	struct klp_page page = { .waited_ms = waited_ms };

	klp_page_open(&page, buf);
	return klp_page_close(&page, klp_holdouts_list(klp_page_blocker, &page,
						       KLP_BLOCKERS_BATCH));
}

struct klp_listing {
	struct seq_file *file;
	const struct klp_patch_rec *patch;
	unsigned int waited_ms;
};

static bool klp_list_blocker(const struct klp_blocker *blocker, void *data)
{
	const struct klp_listing *listing = data;
	struct seq_buf out;
	size_t room;
	char *at;

	room = seq_get_buf(listing->file, &at);
	if (!room)
		return false;
	seq_buf_init(&out, at, room);
	klp_put_name(&out, "patch=", listing->patch->name);
	seq_buf_putc(&out, ' ');
	klp_put_blocker(&out, blocker);
	seq_buf_printf(&out, " waited_ms=%u\n", listing->waited_ms);
	seq_commit(listing->file, seq_buf_has_overflowed(&out) ? -1 : seq_buf_used(&out));
	return !seq_has_overflowed(listing->file);
}

/* Write every blocker of the transition of @patch to @file, or else overflow that. */
void klp_report_all_blockers(struct seq_file *file, const struct klp_patch_rec *patch,
			     unsigned int waited_ms)
{
	struct klp_listing listing = { file, patch, waited_ms };

	klp_holdouts_list(klp_list_blocker, &listing, UINT_MAX);
}

size_t klp_report_pinned(char *buf)
{
	const struct klp_patch_rec *patch;
	unsigned int left_out = 0;
	struct klp_page page;

	lockdep_assert_held(&klp_mutex);

	klp_page_open(&page, buf);
	klp_for_each_record(patch) {
		if (patch->state <= KLP_LISTED || patch->pin.reason == KLP_SAFE)
			continue;
		klp_put_name(&page.out, "patch=", patch->name);
		seq_buf_putc(&page.out, ' ');
		klp_put_blocker(&page.out, &patch->pin);
		if (!patch->forced_out)
			seq_buf_puts(&page.out, " forced=0");
		left_out += !klp_page_end_line(&page);
	}
	return klp_page_close(&page, left_out);
}

static const char *klp_pin_text(const struct klp_patch_rec *patch)
{
	struct seq_buf out;

	seq_buf_init(&out, klp_log_line, sizeof(klp_log_line));
	klp_put_blocker(&out, &patch->pin);
	return seq_buf_str(&out);
}

void klp_report_pin(const struct klp_patch_rec *patch)
{
	pr_notice("'%s': its module stays pinned by a %stask: %s\n", patch->name,
		  patch->forced_out ? "forced " : "", klp_pin_text(patch));
}

void klp_report_unpin(const struct klp_patch_rec *patch)
{
	pr_notice("'%s': no %stask is left in its module\n", patch->name,
		  patch->forced_out ? "forced " : "");
}

void klp_report_deferred_removal(const struct klp_patch_rec *patch)
{
	pr_warn("'%s': its module is removed only once no task is in it: %s\n", patch->name,
		patch->pin.reason == KLP_SAFE ? "that is not known yet" : klp_pin_text(patch));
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
 * Return: false, with nothing logged, if a fresh look finds no blocker.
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
		klp_put_blocker(&out, &summary.named[i]);
	}
	pr_warn("'%s': transition %s after %u ms, with %u blocking%s\n", patch->name,
		verbs[outcome], waited_ms, summary.nr_named + summary.nr_more, seq_buf_str(&out));
	return true;
}

static void klp_set_in_transition(struct klp_patch_rec *patch, bool open, enum klp_outcome outcome)
{
	WRITE_ONCE(patch->outcome, outcome);
	/* Pairs with klp_in_transition(): who reads 0 sees the outcome, and references gone. */
	smp_store_release(&patch->in_transition, open);
	sysfs_notify(patch->dir, NULL, "transition");
}

void klp_report_start(struct klp_patch_rec *patch)
{
	klp_set_in_transition(patch, true, KLP_NO_OUTCOME);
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

/* A module has loaded that is not the build that @obj is for. */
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

void klp_report_end(struct klp_patch_rec *patch, enum klp_outcome outcome)
{
	char *env[5] = { };
	struct seq_buf out;

	lockdep_assert_held(&klp_mutex);

	klp_set_in_transition(patch, false, outcome);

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
