// SPDX-License-Identifier: GPL-2.0
/* Collect findings and warnings, without duplicates. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "extract/findings.h"

/* Replace spaces, so that an id with "struct foo" needs no quoting on a command line. */
static char *id_of(const char *kind, const char *name)
{
	char *id = format("%s:%s", kind, name);

	for (char *at = id; (at = strchr(at, ' '));)
		*at = '-';
	return id;
}

bool is_accepted(const struct findings *findings, const char *kind, const char *name)
{
	AUTO_FREE char *id = id_of(kind, name);

	return findings->accepted && strings_have(findings->accepted, id);
}

PRINTF(5, 0) static bool add(struct findings *findings, bool final, const char *kind,
			     const char *name, const char *fmt, va_list args)
{
	AUTO_FREE char *id = id_of(kind, name);
	struct finding *finding = findings->v;

	while (finding < findings->v + findings->n && strcmp(finding->id, id))
		finding++;
	if (finding == findings->v + findings->n) {
		finding = APPEND(findings->v, findings->n);
		*finding = (struct finding){ format("%s", id), kind, format("%s", name) };
	}
	if (findings->unit &&
	    (!finding->nunits || finding->units[finding->nunits - 1] != findings->unit))
		*APPEND(finding->units, finding->nunits) = findings->unit;
	if (!finding->message || (final && !finding->final)) {
		free(finding->message);
		finding->message = vformat(fmt, args);
		finding->final = final;
		finding->accepted = !final && is_accepted(findings, kind, name);
	}
	return finding->accepted;
}

bool add_finding(struct findings *findings, const char *kind, const char *name, const char *fmt,
		 ...)
{
	va_list args;
	bool accepted;

	va_start(args, fmt);
	accepted = add(findings, false, kind, name, fmt, args);
	va_end(args);
	return accepted;
}

void add_final_finding(struct findings *findings, const char *kind, const char *name,
		       const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	add(findings, true, kind, name, fmt, args);
	va_end(args);
}

void add_warning(struct findings *findings, const char *fmt, ...)
{
	AUTO_FREE char *text = NULL;
	va_list args;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	if (!strings_have(&findings->warnings, text))
		strings_add(&findings->warnings, text);
}

bool has_open_findings(const struct findings *findings)
{
	for (size_t i = 0; i < findings->n; i++)
		if (!findings->v[i].accepted)
			return true;
	return false;
}
