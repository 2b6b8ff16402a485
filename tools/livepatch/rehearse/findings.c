// SPDX-License-Identifier: GPL-2.0
/* The list of a rehearsal's findings. */
#include "base/memory.h"
#include "base/text.h"
#include "rehearse/findings.h"

void finding_add(struct findings *findings, enum severity severity, const char *check,
		 const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	*APPEND(findings->v, findings->n) = (struct finding){ severity, check, vformat(fmt, args) };
	va_end(args);
	if (severity > findings->worst)
		findings->worst = severity;
}

void findings_free(struct findings *findings)
{
	while (findings->n)
		free(findings->v[--findings->n].message);
	free(findings->v);
	*findings = (struct findings){};
}
