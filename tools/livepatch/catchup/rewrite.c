// SPDX-License-Identifier: GPL-2.0
/* The rewrite takes the place of the CVE's last commit, or comes last if it has none. */
#include <string.h>

#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "catchup/rewrite.h"
#include "diff/series.h"

static struct commit *commit_of(struct run *run, const struct cve *cve, const struct series *series)
{
	size_t place = cve->own.n ? cve->own.v[cve->own.n - 1]->order :
				    run->branch.all.n * ORDER_STEP;
	struct commit *commit = xzalloc(sizeof(*commit));

	commit->order = place + 1 + (cve - run->cves);
	commit->id = format("%s", basename(cve->review->path));
	commit->subject = format("%s, as rewritten", cve->record.title ?: cve->record.id);
	commit->is_rewrite = true;
	for (const struct change *c = series->changes; c < series->changes + series->n; c++)
		*APPEND(commit->edits, commit->nedits) = (struct file_edit){
			format("%s", c->path),
			c->created ? NULL : add_own_text(&run->texts, &c->before),
			c->removed ? NULL : add_own_text(&run->texts, &c->after),
			true,
		};
	return commit;
}

int make_rewrite(struct run *run, struct cve *cve)
{
	const struct apply_options options = { run->tree.source, run->scratch, .keep_going = true };
	AUTO(series_free) struct series series = {};
	int status = series_read(&series, &cve->review->path, 1, run->scratch) ?:
		     series_apply(&series, &options);
	const char *error = !status && !series.n ? "it changes nothing" : NULL;

	for (size_t i = series.nfixes; !status && i--;)
		error = series.fixes[i].error ?: error;
	if (error) {
		warn(run, "%s no longer fits: %s", cve->review->path, error);
		settle(cve, FIX_NEEDS_REVIEW, format("its review no longer fits: %s", error));
	} else if (!status) {
		cve->rewrite = commit_of(run, cve, &series);
	}
	return status;
}
