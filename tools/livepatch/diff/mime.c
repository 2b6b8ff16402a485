// SPDX-License-Identifier: GPL-2.0
/*
 * "git mailinfo" decodes each part. The parts are split here, because it would run them together,
 * and so read the HTML copy of a diff as a second diff.
 */
#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/git.h"
#include "diff/input.h"
#include "diff/limits.h"
#include "diff/mime.h"

struct reader {
	const char *scratch_dir;
	text_fn *read;
	struct diff *diff;
};

bool is_header(const char *line)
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

size_t count_headers(const struct passage *mail)
{
	size_t n = 0;

	while (n < mail->n && (is_header(mail->v[n]) || (n && is_folded(mail->v[n]))))
		n++;
	return n;
}

char *header_value(const struct passage *mail, const char *name, bool unfold)
{
	size_t n = count_headers(mail), len = strlen(name);

	for (size_t i = 0; i < n; i++) {
		AUTO(strings_free) struct strings parts = {};
		const char *part = mail->v[i];

		if (strncasecmp(part, name, len) || part[len] != ':')
			continue;
		for (part += len + 1;; part = mail->v[i]) {
			part += strspn(part, " \t");
			if (*part)
				strings_add(&parts, part);
			if (!unfold || ++i == n || !is_folded(mail->v[i]))
				return strings_join(&parts, " ");
		}
	}
	return NULL;
}

/*
 * True if the context lines of the diff have the second blank that format=flowed adds. Some mails
 * name that format without being in it, and decoding them would damage the diff.
 */
static bool is_flowed(const struct passage *text, const char *type)
{
	bool in_diff = false, stuffed = false;

	if (!strcasestr(type, "flowed"))
		return false;
	for (size_t i = 0; i < text->n; i++) {
		const char *rest = after_prefix(text->v[i], " ");

		in_diff |= !!after_prefix(text->v[i], "@@ ");
		if (!in_diff || !rest || !*rest)
			continue;
		if (*rest != ' ' && *rest != '>' && !after_prefix(rest, "From "))
			return false;
		stuffed = true;
	}
	return stuffed;
}

/*
 * Each text for git starts with "---", so that git takes all of it for the diff, and changes none
 * of it as it would a commit message.
 */
static char *flowed_mail(const struct passage *text, const char *type)
{
	AUTO(strings_free) struct strings lines = {};

	*APPEND(lines.v, lines.n) = format("Content-Type: %s\n\n---", type);
	/* An empty context line ends in a blank, which would join it to the next line. */
	for (size_t i = 0; i < text->n; i++)
		strings_add(&lines, text->v[i][strspn(text->v[i], " ")] ? text->v[i] : "");
	strings_add(&lines, "");
	return strings_join(&lines, "\n");
}

static char *encoded_mail(const struct passage *body, bool base64)
{
	AUTO_FREE char *text = strings_join(&(struct strings){ body->v, body->n },
					    base64 ? "" : "\n");

	if (!base64)
		return format("Content-Transfer-Encoding: quoted-printable\n\n---\n%s\n", text);
	/* A mailing list's footer may follow the padding. */
	return format("Content-Transfer-Encoding: base64\n\nLS0tCg==\n%.*s\n",
		      (int)strcspn(text, "="), text);
}

/* Set @input to what git makes of @mail, without the "---". */
static int decode(const struct reader *reader, const char *mail, const char *name,
		  struct input *input)
{
	AUTO(blob_free) struct blob bytes = {};
	int status = git_decode_body(reader->scratch_dir, mail, &bytes);
	size_t mark = strlen("---\n");

	if (status || bytes.size < mark)
		return status;
	return input_split(input, name, &(struct blob){ bytes.data + mark, bytes.size - mark });
}

static int read_text(const struct reader *reader, const struct passage *text, const char *type)
{
	AUTO(input_free) struct input input = {};
	AUTO_FREE char *name = NULL;
	AUTO_FREE char *mail = NULL;

	if (!is_flowed(text, type))
		return reader->read(text, reader->diff);
	name = format("%s, decoded as format=flowed from line %zu on", text->name, text->first);
	mail = flowed_mail(text, type);
	return decode(reader, mail, name, &input) ?:
	       reader->read(&(struct passage){ name, input.v, input.n, 1 }, reader->diff);
}

static int read_encoded(const struct reader *reader, const struct passage *body, bool base64,
			const char *type)
{
	AUTO_FREE char *name = format("%s, decoded from line %zu on", body->name, body->first);
	AUTO_FREE char *mail = encoded_mail(body, base64);
	AUTO(input_free) struct input input = {};

	return decode(reader, mail, name, &input) ?:
	       read_text(reader, &(struct passage){ name, input.v, input.n, 1 }, type);
}

/* Return the boundary that a Content-Type names, or NULL if it is not multipart. */
static char *multipart_boundary(const char *type)
{
	const char *at = strcasestr(type, "boundary=");

	if (strncasecmp(type, "multipart/", strlen("multipart/")) || !at)
		return NULL;
	at += strlen("boundary=");
	if (*at == '"')
		return format("%.*s", (int)strcspn(at + 1, "\""), at + 1);
	return format("%.*s", (int)strcspn(at, "; \t"), at);
}

static int read_entity(const struct reader *reader, const struct passage *text, unsigned int depth);

static int read_parts(const struct reader *reader, const struct passage *body, const char *boundary,
		      unsigned int depth)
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
		part = passage_slice(body, from, i);
		status = read_entity(reader, &part, depth + 1);
		from = i + 1;
	}
	return status;
}

/* Read one MIME entity: optional headers, and a body. */
static int read_entity(const struct reader *reader, const struct passage *text, unsigned int depth)
{
	AUTO_FREE char *encoding = header_value(text, "Content-Transfer-Encoding", true) ?:
				   format("8bit");
	AUTO_FREE char *type = header_value(text, "Content-Type", true) ?: format("text/plain");
	AUTO_FREE char *boundary = multipart_boundary(type);
	struct passage body = passage_slice(text, count_headers(text), text->n);

	if (boundary)
		return read_parts(reader, &body, boundary, depth);
	/* Skip the HTML copy of the text, signatures and images. */
	if (strcasestr(type, "text/html") || strcasestr(type, "-signature") ||
	    strcasestr(type, "image/"))
		return ST_OK;
	if (strcasestr(encoding, "base64") || strcasestr(encoding, "quoted-printable"))
		return read_encoded(reader, &body, strcasestr(encoding, "base64"), type);
	return read_text(reader, text, type);
}

int read_mail_text(const struct passage *mail, const char *scratch_dir, text_fn *read,
		   struct diff *diff)
{
	return read_entity(&(struct reader){ scratch_dir, read, diff }, mail, 0);
}
