// SPDX-License-Identifier: GPL-2.0
/* Small operations on a run's CVEs and warnings. */
#include <stdarg.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/text.h"
#include "catchup/run.h"

void settle(struct cve *cve, enum fix_status status, char *reason)
{
	free(cve->reason);
	cve->settled = true;
	cve->status = status;
	cve->reason = reason;
}

void expect_patched(struct cve *cve)
{
	settle(cve, FIX_PATCHED, NULL);
	strings_free(&cve->findings);
	cve->settled = false;
}

static int compare_id(const void *id, const void *cve)
{
	return strverscmp(id, ((const struct cve *)cve)->record.id);
}

struct cve *find_cve(const struct run *run, const char *id)
{
	return run->ncves ? bsearch(id, run->cves, run->ncves, sizeof(*run->cves), compare_id) :
			    NULL;
}

void warn(struct run *run, const char *fmt, ...)
{
	AUTO_FREE char *text = NULL;
	va_list args;

	va_start(args, fmt);
	text = vformat(fmt, args);
	va_end(args);
	if (strings_have(&run->warnings, text))
		return;
	strings_add(&run->warnings, text);
	note("warning: %s", text);
}
