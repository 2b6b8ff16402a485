// SPDX-License-Identifier: GPL-2.0
/*
 * Split an input into messages, and read what each says about itself. "git mailsplit" would not
 * split the output of "git log", nor say at which line a message starts.
 */
#include <string.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "diff/cves.h"
#include "diff/git.h"
#include "diff/limits.h"
#include "diff/mail.h"
#include "diff/mime.h"
#include "diff/subject.h"

#define HEX_DIGITS "0123456789abcdef"

struct message {
	struct passage text;	/* from its headers on */
	struct diff diff;
};

struct mailbox {
	struct message *v;
	size_t n;
	struct map patches;	/* by subject and by Message-ID: the mails that are not replies */
};

/* A commit in "git log" starts with "commit HASH". The next line tells it from a message's text. */
static bool starts_commit(const struct passage *text, size_t i)
{
	const char *hash = after_prefix(text->v[i], "commit ");

	return hash && strspn(hash, HEX_DIGITS) >= 7 && i + 1 < text->n &&
	       (after_prefix(text->v[i + 1], "Author:") || after_prefix(text->v[i + 1], "Merge:"));
}

static bool starts_mail(const struct passage *text, size_t i)
{
	return after_prefix(text->v[i], "From ") && strchr(text->v[i], ':') && i + 1 < text->n &&
	       is_header(text->v[i + 1]);
}

/* The subject is the first paragraph after the headers, which git indents. */
static char *commit_subject(const struct passage *text)
{
	AUTO(strings_free) struct strings parts = {};

	for (size_t i = count_headers(text) + 1; i < text->n; i++) {
		const char *part = after_prefix(text->v[i], "    ");

		if (!part || !*part)
			break;
		strings_add(&parts, part);
	}
	return strings_join(&parts, " ");
}

static int mail_subject(const struct passage *text, const char *scratch_dir, char **subject)
{
	*subject = header_value(text, "Subject", true) ?:
		   header_value(text, "Description", false) ?: format("%s", "");
	return strstr(*subject, "=?") ? git_decode_subject(scratch_dir, subject) : ST_OK;
}

/* @line is "commit ID" or "From ID DATE". Git writes an ID of zeros to hide it. */
static char *commit_id(const char *line)
{
	const char *id = strchr(line, ' ') + 1;
	size_t n = strspn(id, HEX_DIGITS);

	if (n < (*line == 'F' ? 40 : 7) || n > 64 || strspn(id, "0") == n)
		return NULL;
	return format("%.*s", (int)n, id);
}

/* Add each "<ID>" in the header @name. */
static void add_message_ids(const struct passage *text, const char *name, struct strings *ids)
{
	AUTO_FREE char *value = header_value(text, name, true);

	for (const char *at = value; at && ids->n < REFERENCES_MAX && (at = strchr(at, '<')); at++)
		*APPEND(ids->v, ids->n) = format("%.*s>", (int)strcspn(at, ">"), at);
}

static int read_headers(struct message *message, const char *scratch_dir)
{
	struct passage *text = &message->text;
	struct diff *diff = &message->diff;
	bool commit = starts_commit(text, 0);
	AUTO_FREE char *subject = NULL;
	int status = ST_OK;

	if (commit || starts_mail(text, 0)) {
		diff->fix.commit = commit_id(text->v[0]);
		*text = passage_slice(text, 1, text->n);
	}
	while (text->n && !*text->v[0])
		*text = passage_slice(text, 1, text->n);
	if (commit)
		subject = commit_subject(text);
	else
		status = mail_subject(text, scratch_dir, &subject);
	diff->fix.subject = parse_subject(subject, &diff->envelope);
	find_cves(subject, &diff->mentioned);
	if (!diff->envelope.reply)
		find_assigned_in_subject(subject, &diff->fix.cves);
	diff->envelope.id = header_value(text, "Message-ID", true);
	add_message_ids(text, "In-Reply-To", &diff->envelope.references);
	add_message_ids(text, "References", &diff->envelope.references);
	return status;
}

static int read_body(struct message *message, const char *scratch_dir)
{
	struct diff *diff = &message->diff;
	int status = read_mail_text(&message->text, scratch_dir, read_unified, diff);

	find_assigned_in_body(&diff->prose, &diff->fix.cves);
	for (size_t i = 0; i < diff->prose.n; i++) {
		const char *line = diff->prose.v[i];
		const char *value = after_prefix(line + strspn(line, " "), "Fixes: ");

		find_cves(line, &diff->mentioned);
		if (value)
			strings_add(&diff->mends, value);
	}
	strings_free(&diff->prose);
	return status;
}

/* True if @diff changes a file, or is a cover letter. */
static bool is_patch(const struct diff *diff)
{
	return diff->nedits || (diff->envelope.parts && !diff->envelope.part);
}

static int read_original(struct mailbox *mailbox, struct message *message, const char *scratch_dir)
{
	struct diff *diff = &message->diff;
	int status = read_body(message, scratch_dir);

	if (is_patch(diff) && diff->fix.subject)
		*map_slot(&mailbox->patches, diff->fix.subject) = diff;
	if (is_patch(diff) && diff->envelope.id)
		*map_slot(&mailbox->patches, diff->envelope.id) = diff;
	return status;
}

static bool answers_patch(const struct mailbox *mailbox, const struct diff *reply)
{
	for (size_t i = 0; i < reply->envelope.references.n; i++)
		if (map_get(&mailbox->patches, reply->envelope.references.v[i]))
			return true;
	return reply->fix.subject && map_get(&mailbox->patches, reply->fix.subject);
}

static int look_for_hunk(const struct passage *text, struct diff *diff)
{
	for (size_t i = 0; i < text->n; i++)
		diff->envelope.has_hunk |= !!after_prefix(text->v[i], "@@ -");
	return ST_OK;
}

/*
 * A diff in a reply to a patch is a suggestion or a debugging aid, and is often not even valid. A
 * diff in a reply to a bug report may be the fix.
 */
static int read_reply(const struct mailbox *mailbox, struct message *message, struct diffs *diffs)
{
	struct diff *diff = &message->diff;
	int status;

	if (!answers_patch(mailbox, diff))
		return read_body(message, diffs->scratch_dir);
	status = read_mail_text(&message->text, diffs->scratch_dir, look_for_hunk, diff);
	if (diff->envelope.has_hunk)
		diffs_warn(diffs, diff,
			   "it is a reply to a patch, so its diff is left out; to apply it, save it as a file of its own");
	return status;
}

static void split_messages(struct mailbox *mailbox, const struct passage *all, size_t input)
{
	for (size_t from = 0, i = 1; i <= all->n; i++) {
		struct message *message;

		if (i < all->n && !starts_mail(all, i) && !starts_commit(all, i))
			continue;
		message = APPEND(mailbox->v, mailbox->n);
		message->text = passage_slice(all, from, i);
		message->diff.strip = UNKNOWN;
		message->diff.envelope.input = input;
		message->diff.fix.origin = i - from == all->n ? format("%s", all->name) :
			format("%s, the message at line %zu", all->name, message->text.first);
		from = i;
	}
}

int read_messages(const struct input *input, const char *name, struct diffs *diffs)
{
	struct mailbox mailbox = {};
	int status = ST_OK;

	split_messages(&mailbox, &(struct passage){ name, input->v, input->n, 1 }, diffs->inputs++);
	for (size_t i = 0; !status && i < mailbox.n; i++) {
		status = read_headers(&mailbox.v[i], diffs->scratch_dir);
		if (!status && !mailbox.v[i].diff.envelope.reply)
			status = read_original(&mailbox, &mailbox.v[i], diffs->scratch_dir);
	}
	/* A reply may have arrived before the mail that it answers. */
	for (size_t i = 0; !status && i < mailbox.n; i++)
		if (mailbox.v[i].diff.envelope.reply)
			status = read_reply(&mailbox, &mailbox.v[i], diffs);

	for (size_t i = 0; i < mailbox.n; i++)
		if (!status && is_patch(&mailbox.v[i].diff))
			*APPEND(diffs->v, diffs->n) = mailbox.v[i].diff;
		else
			diff_free(&mailbox.v[i].diff);
	map_free(&mailbox.patches);
	free(mailbox.v);
	return status;
}
