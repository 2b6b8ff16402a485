// SPDX-License-Identifier: GPL-2.0
/*
 * Run the diff reader without a kernel: diff-driver SOURCE OUT OPERAND...
 *
 * In the environment, FUZZ is as for "klpctl build --fuzz". If LEAVE_OUT is set, the series is
 * applied again without the fixes whose numbers are among its digits, and each fix is described.
 *
 * It lists the subjects, CVEs and changed files. Each changed file is written to OUT/after/, and
 * with its old line numbers preserved to OUT/held/. The file's name is its path, with '%' for '/'.
 */
#include <locale.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/lines.h"
#include "diff/series.h"

static int put(const char *out, const char *dir, const char *path, const struct blob *text)
{
	AUTO_FREE char *full = format("%s/%s/%s", out, dir, path);

	for (char *at = full + strlen(full) - strlen(path); (at = strchr(at, '/'));)
		*at = '%';
	return path_write(full, text->data, text->size);
}

static int show(const struct change *change, const char *out)
{
	AUTO(blob_free) struct blob held = {};

	say("%s %s", change->created ? "created" : change->removed ? "removed" : "changed",
	    change->path);
	if (change->removed)
		return ST_OK;
	return put(out, "after", change->path, &change->after) ?:
	       preserve_line_numbers(change, out, &held) ?:
	       put(out, "held", change->path, &held);
}

static void describe(const struct series *series, const struct fix *fix)
{
	static const char * const states[] = { "applied", "left out", "does not apply", "needs" };
	AUTO_FREE char *cves = strings_join(&fix->cves, " ");

	say("fix %td: %s %td, commit %s, lacks %s, cves %s", fix - series->fixes + 1,
	    states[fix->state], fix->needs ? fix->needs - series->fixes + 1 : 0,
	    fix->commit ?: "none", fix->missing ?: "nothing", *cves ? cves : "none");
	for (const struct fix_range *r = fix->ranges; r && r < fix->ranges + fix->nranges; r++)
		say("  %s -%lu,%lu +%lu,%lu", r->path, r->before.first, r->before.count,
		    r->after.first, r->after.count);
}

static int apply(struct series *series, const char *source, const char *out)
{
	const char *leave_out = getenv("LEAVE_OUT");
	struct apply_options options = { source, out, leave_out, atoi(getenv("FUZZ") ?: "0") };
	int status = series_apply(series, &options);

	if (status || !leave_out)
		return status;
	for (size_t i = 0; i < series->nfixes; i++)
		series->fixes[i].leave_out = strchr(leave_out, '1' + i);
	status = series_apply(series, &options);
	for (size_t i = 0; !status && i < series->nfixes; i++)
		describe(series, &series->fixes[i]);
	return status;
}

int main(int argc, char **argv)
{
	AUTO(series_free) struct series series = {};
	int status;

	setlocale(LC_CTYPE, "C.UTF-8");
	if (argc < 3)
		return ST_USAGE;
	status = series_read(&series, argv + 3, argc - 3, argv[2]) ?:
		 apply(&series, argv[1], argv[2]);
	for (size_t i = 0; !status && i < series.warnings.n; i++)
		note("warning: %s", series.warnings.v[i]);
	for (size_t i = 0; !status && i < series.subjects.n; i++)
		say("subject %s", series.subjects.v[i]);
	for (size_t i = 0; !status && i < series.cves.n; i++)
		say("cve %s", series.cves.v[i]);
	for (size_t i = 0; !status && i < series.n; i++)
		status = show(&series.changes[i], argv[2]);
	return status;
}
