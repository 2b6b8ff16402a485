// SPDX-License-Identifier: GPL-2.0
/* Splitting an input into messages, and finding the subject and the text of each. */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "diff/limits.h"
#include "diff/mail.h"
#include "diff/mime.h"
#include "diff/unified.h"

static struct passage slice(const struct passage *whole, size_t from, size_t to)
{
	return (struct passage){ whole->name, whole->v + from, to - from, whole->first + from };
}

static bool is_header(const char *line)
{
	size_t n = 0;

	while (isalnum((unsigned char)line[n]) || (n && line[n] == '-'))
		n++;
	return n && line[n] == ':';
}

static bool is_folded(const char *line)
{
	return *line == ' ' || *line == '\t';
}

static size_t count_headers(const struct passage *text)
{
	size_t n = 0;

	while (n < text->n && (is_header(text->v[n]) || (n && is_folded(text->v[n]))))
		n++;
	return n;
}

/* Return the value of the header @name, on one line; or NULL. */
static char *header(const struct passage *text, const char *name, bool unfold)
{
	size_t n = count_headers(text), len = strlen(name);

	for (size_t i = 0; i < n; i++) {
		AUTO(strings_free) struct strings parts = {};
		const char *part = text->v[i];

		if (strncasecmp(part, name, len) || part[len] != ':')
			continue;
		for (part += len + 1;; part = text->v[i]) {
			part += strspn(part, " \t");
			if (*part)
				strings_add(&parts, part);
			if (!unfold || ++i == n || !is_folded(text->v[i]))
				return strings_join(&parts, " ");
		}
	}
	return NULL;
}

/* A commit in "git log" starts with "commit HASH". The next line tells it from a message's text. */
static bool starts_commit(const struct passage *text, size_t i)
{
	const char *hash = after_prefix(text->v[i], "commit ");

	return hash && strspn(hash, "0123456789abcdef") >= 7 && i + 1 < text->n &&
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

static char *mail_subject(const struct passage *text)
{
	AUTO_FREE char *raw = header(text, "Subject", true) ?: header(text, "Description", false);

	return decode_header(raw ?: "");
}

/* "[PATCH v2 00/12] ..." */
static bool is_cover_letter(const char *subject)
{
	const char *end = strchr(subject, ']'), *at = strchr(subject, '/');

	if (*subject != '[' || !end || !at || at > end || at[-1] != '0')
		return false;
	while (at[-1] == '0')
		at--;
	return !isdigit((unsigned char)at[-1]);
}

/* Strip "Re:" and "[PATCH 1/2]", and collapse white space. Returns NULL if nothing is left. */
static char *plain_subject(const char *subject)
{
	char *plain, *out;

	for (;;) {
		subject += strspn(subject, " \t");
		if (!strncasecmp(subject, "Re:", 3))
			subject += 3;
		else if (*subject == '[' && strchr(subject, ']'))
			subject = strchr(subject, ']') + 1;
		else
			break;
	}
	plain = xzalloc(strlen(subject) + 1);
	for (out = plain; *subject; subject++)
		if (!isspace((unsigned char)*subject))
			*out++ = *subject;
		else if (out > plain && subject[1] && !isspace((unsigned char)subject[1]))
			*out++ = ' ';
	if (*plain)
		return plain;
	free(plain);
	return NULL;
}

static int read_encoded(const struct passage *body, bool base64, struct diff *diff)
{
	AUTO_FREE char *name = format("%s, decoded from line %zu on", body->name, body->first);
	AUTO_FREE char *text = strings_join(&(struct strings){ body->v, body->n }, "\n");
	AUTO(input_free) struct input input = {};
	AUTO(blob_free) struct blob bytes = {};

	(base64 ? decode_base64 : decode_quoted_printable)(text, strlen(text), &bytes);
	return input_split(&input, name, &bytes) ?:
	       read_unified(&(struct passage){ name, input.v, input.n, 1 }, diff);
}

static int read_entity(const struct passage *text, unsigned int depth, struct diff *diff);

static int read_parts(const struct passage *body, const char *boundary, unsigned int depth,
		      struct diff *diff)
{
	AUTO_FREE char *mark = format("--%s", boundary);
	size_t from = 0;
	int status = ST_OK;

	if (depth == NESTING_MAX)
		return fail(ST_BAD_FILE,
			    "%s: line %zu: the mail's parts are nested more than %d deep",
			    body->name, body->first, NESTING_MAX);
	for (size_t i = 0; !status && i <= body->n; i++) {
		const char *rest = i < body->n ? after_prefix(body->v[i], mark) : "";
		struct passage part;

		if (!rest || rest[strspn(rest, "- \t")])
			continue;
		part = slice(body, from, i);
		status = read_entity(&part, depth + 1, diff);
		from = i + 1;
	}
	return status;
}

/* Read one MIME entity: optional headers, and a body. */
static int read_entity(const struct passage *text, unsigned int depth, struct diff *diff)
{
	AUTO_FREE char *encoding = header(text, "Content-Transfer-Encoding", true) ?:
				   format("8bit");
	AUTO_FREE char *type = header(text, "Content-Type", true) ?: format("text/plain");
	AUTO_FREE char *boundary = multipart_boundary(type);
	struct passage body = slice(text, count_headers(text), text->n);

	if (boundary)
		return read_parts(&body, boundary, depth, diff);
	/* Skip the HTML copy of the text, signatures and images. */
	if (strcasestr(type, "text/html") || strcasestr(type, "-signature") ||
	    strcasestr(type, "image/"))
		return ST_OK;
	if (strcasestr(encoding, "base64") || strcasestr(encoding, "quoted-printable"))
		return read_encoded(&body, strcasestr(encoding, "base64"), diff);
	return read_unified(text, diff);
}

static int read_message(struct passage text, bool alone, struct diffs *diffs)
{
	AUTO(diff_free) struct diff diff = { .strip = UNKNOWN };
	bool commit = starts_commit(&text, 0);
	AUTO_FREE char *subject = NULL;
	int status;

	diff.fix.origin = alone ? format("%s", text.name) :
				  format("%s, the message at line %zu", text.name, text.first);
	if (commit || starts_mail(&text, 0))
		text = slice(&text, 1, text.n);
	while (text.n && !*text.v[0])
		text = slice(&text, 1, text.n);
	subject = commit ? commit_subject(&text) : mail_subject(&text);
	find_cves(subject, &diff.fix.cves);
	status = read_entity(&text, 0, &diff);
	if (status || (!diff.nedits && !is_cover_letter(subject)))
		return status;
	if (diff.nedits)
		diff.fix.subject = plain_subject(subject);
	*APPEND(diffs->v, diffs->n) = diff;
	diff = (struct diff){};
	return ST_OK;
}

int read_messages(const struct input *input, const char *name, struct diffs *diffs)
{
	struct passage all = { name, input->v, input->n, 1 };
	int status = ST_OK;
	size_t from = 0;

	for (size_t i = 1; !status && i <= all.n; i++) {
		if (i < all.n && !starts_mail(&all, i) && !starts_commit(&all, i))
			continue;
		status = read_message(slice(&all, from, i), i - from == all.n, diffs);
		from = i;
	}
	return status;
}
