// SPDX-License-Identifier: GPL-2.0
/* klpctl metrics, in the Prometheus text format. An unknown value is left out. */
#include <errno.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/blob.h"
#include "base/escape.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "base/unknown.h"
#include "cli/metrics.h"
#include "health/cves.h"
#include "health/inventory.h"
#include "health/left_behind.h"
#include "health/problems.h"
#include "loaded/blockers.h"
#include "loaded/patch.h"
#include "loaded/state.h"
#include "running/kernel.h"

/* The per-patch gauges. Each is the long at offset @member of struct patch, divided by @scale. */
static const struct gauge {
	const char *name, *help;
	size_t member;
	double scale;
} gauges[] = {
	{ "patch_installed", "Whether this build of the patch is installed.",
	  offsetof(struct patch, installed), 1 },
	{ "patch_cumulative", "Whether the patch replaces all others.",
	  offsetof(struct patch, replace), 1 },
	{ "patch_functions", "Functions that the patch replaces.",
	  offsetof(struct patch, nfuncs), 1 },
	{ "patch_stack_order", "The patch's place on the stack, from 1 at the bottom.",
	  offsetof(struct patch, stack_order), 1 },
	{ "patch_faults", "Warnings and oopses in the patch's code since it was loaded.",
	  offsetof(struct patch, faults), 1 },
	{ "pending_tasks", "Tasks that have yet to switch.",
	  offsetof(struct patch, pending), 1 },
	{ "transition_age_seconds", "How long the patch's transition has been open, or 0.",
	  offsetof(struct patch, transition_ms), 1000 },
};

/* Return @text quoted and escaped as a label value. */
static char *quote(const char *text)
{
	AUTO_FREE char *escaped = escape(text);
	char *result = xzalloc(2 * strlen(escaped) + 3), *out = result;

	*out++ = '"';
	for (const char *c = escaped; *c; *out++ = *c++)
		if (*c == '"' || *c == '\\')
			*out++ = '\\';
	*out = '"';
	return result;
}

static void put_header(FILE *out, const char *name, const char *help)
{
	fprintf(out, "# HELP livepatch_%s %s\n# TYPE livepatch_%s gauge\n", name, help, name);
}

static void put_states(FILE *out, const struct patches *patches)
{
	put_header(out, "patches", "Patches that are loaded or installed, by state.");
	for (enum state state = 0; state < NR_STATES; state++) {
		size_t n = 0;

		for (size_t i = 0; i < patches->n; i++)
			n += patches->v[i].state == state;
		fprintf(out, "livepatch_patches{state=\"%s\"} %zu\n", state_names[state], n);
	}
	put_header(out, "patch_state",
		   "1 for the state that the patch is in, and 0 for the others.");
	for (size_t i = 0; i < patches->n; i++) {
		AUTO_FREE char *name = quote(patches->v[i].name);

		for (enum state state = 0; state < NR_STATES; state++)
			fprintf(out, "livepatch_patch_state{patch=%s,state=\"%s\"} %d\n", name,
				state_names[state], patches->v[i].state == state);
	}
}

static void put_gauge(FILE *out, const struct gauge *gauge, const struct patches *patches)
{
	put_header(out, gauge->name, gauge->help);
	for (size_t i = 0; i < patches->n; i++) {
		AUTO_FREE char *name = quote(patches->v[i].name);
		long value = *(const long *)((const char *)&patches->v[i] + gauge->member);

		if (value != UNKNOWN)
			fprintf(out, "livepatch_%s{patch=%s} %.15g\n", gauge->name, name,
				value / gauge->scale);
	}
}

static void put_blockers(FILE *out, const char *name)
{
	AUTO(blockers_free) struct blockers blockers = {};
	AUTO_FREE char *patch = quote(name);

	blockers_read(&blockers, name);
	for (const struct blocker *b = blockers.v, *next; b < blockers.v + blockers.n; b = next) {
		AUTO_FREE char *reason = quote(b->reason);
		AUTO_FREE char *object = quote(b->object ?: "");
		AUTO_FREE char *function = quote(b->function ?: "");
		AUTO_FREE char *task = quote(b->comm);

		for (next = b; next < blockers.v + blockers.n; next++)
			if (compare_causes(b, next) || strcmp(b->comm, next->comm))
				break;
		fprintf(out,
			"livepatch_blocking_tasks{patch=%s,reason=%s,object=%s,function=%s,task=%s} %td\n",
			patch, reason, object, function, task, next - b);
	}
	if (blockers.omitted)
		fprintf(out,
			"livepatch_blocking_tasks{patch=%s,reason=\"omitted\",object=\"\",function=\"\",task=\"\"} %ld\n",
			patch, blockers.omitted);
}

static void put_fixes(FILE *out, const struct inventory *all)
{
	AUTO(strings_free) struct strings cves = {};
	const struct patches *patches = &all->patches;

	put_header(out, "patch_info", "What the patch says of itself.");
	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++) {
		AUTO_FREE char *name = quote(patch->name);
		AUTO_FREE char *version = quote(patch->about.version ?: "");
		AUTO_FREE char *description = quote(patch->about.description ?: "");

		fprintf(out, "livepatch_patch_info{patch=%s,version=%s,description=%s} 1\n", name,
			version, description);
	}
	put_header(out, "patch_in_effect", "Whether every task has all of the patch.");
	for (const struct patch *patch = patches->v; patch < patches->v + patches->n; patch++) {
		AUTO_FREE char *name = quote(patch->name);

		fprintf(out, "livepatch_patch_in_effect{patch=%s} %d\n", name,
			is_effective(patch->effect));
	}
	put_header(out, "cve_fixed", "Whether a fix of the CVE is in effect.");
	inventory_cves(all, &cves);
	for (size_t i = 0; i < cves.n; i++) {
		AUTO_FREE char *cve = quote(cves.v[i]);

		fprintf(out, "livepatch_cve_fixed{cve=%s} %d\n", cve,
			cve_is_fixed(patches, cves.v[i]));
	}
}

static void put_accounts(FILE *out, const struct patches *patches)
{
	put_header(out, "cve_status", "The status of a CVE that the patches in force do not fix.");
	for (size_t i = 0; i < patches->n; i++) {
		const struct account *account = &patches->v[i].about.account;

		for (const struct account_entry *e = account->v; e < account->v + account->n; e++) {
			AUTO_FREE char *cve = quote(e->cve);

			if (find_in_accounts(patches, e->cve) == e &&
			    !cve_is_fixed(patches, e->cve))
				fprintf(out, "livepatch_cve_status{cve=%s,status=\"%s\"} 1\n", cve,
					fix_status_names[e->status]);
		}
	}
}

static void put_health(FILE *out, const struct inventory *all)
{
	AUTO(problems_free) struct problems problems = {};

	problems_find(&problems, all);
	put_header(out, "problems", "What klpctl check finds wrong, by kind.");
	for (enum problem_kind kind = 0; kind < NR_PROBLEM_KINDS; kind++) {
		size_t n = 0;

		for (size_t i = 0; i < problems.n; i++)
			n += problems.v[i].kind == kind;
		fprintf(out, "livepatch_problems{kind=\"%s\"} %zu\n", problem_names[kind], n);
	}
	put_header(out, "other_release_patches", "Patches installed for another kernel release.");
	for (size_t i = 0; i < all->nothers; i++) {
		AUTO_FREE char *release = quote(all->others[i].name);

		fprintf(out, "livepatch_other_release_patches{release=%s} %zu\n", release,
			all->others[i].patches.n);
	}
}

static void put_left_behind(FILE *out, const struct inventory *all)
{
	put_header(out, "cve_left_behind",
		   "A CVE that a patch fixed under that release, and that none fixes now.");
	for (size_t i = 0; i < all->nothers; i++) {
		AUTO(strings_free) struct strings cves = {};
		AUTO_FREE char *release = quote(all->others[i].name);

		find_left_behind(all, all->others[i].name, &cves);
		for (size_t j = 0; j < cves.n; j++) {
			AUTO_FREE char *cve = quote(cves.v[j]);

			fprintf(out, "livepatch_cve_left_behind{cve=%s,release=%s} 1\n", cve,
				release);
		}
	}
}

static void put_metrics(FILE *out, const struct inventory *all)
{
	const struct patches *patches = &all->patches;
	AUTO_FREE char *release = quote(running_release());

	put_header(out, "kernel_info",
		   "The running kernel, and whether it has the stock livepatch core.");
	fprintf(out, "livepatch_kernel_info{release=%s,stock=\"%s\"} 1\n", release,
		is_stock_kernel() ? "true" : "false");
	put_states(out, patches);
	for (size_t i = 0; i < ARRAY_SIZE(gauges); i++)
		put_gauge(out, &gauges[i], patches);
	put_fixes(out, all);
	put_accounts(out, patches);
	put_health(out, all);
	put_left_behind(out, all);
	put_header(out, "blocking_tasks", "Tasks that cannot switch, by cause and name.");
	for (size_t i = 0; i < patches->n; i++) {
		if (!is_transitioning(patches->v[i].state))
			continue;
		if (geteuid())
			fputs("# Listing the blockers needs root.\n", out);
		else
			put_blockers(out, patches->v[i].name);
	}
}

static int write_metrics(const char *path, const struct inventory *all)
{
	AUTO(blob_free) struct blob text = {};
	FILE *out = check_memory(open_memstream(&text.data, &text.size));

	put_metrics(out, all);
	fclose(out);
	return file_replace(path, &text, 0644);
}

/*
 * After a failure, remove the metrics of an earlier run, which a collector would go on serving. A
 * file that does not start like ours is left alone.
 */
static void remove_stale(const char *path)
{
	AUTO_FREE char *real = realpath(path, NULL);
	AUTO_FREE char *text = NULL;
	struct stat st;

	if (real && !stat(real, &st) && S_ISREG(st.st_mode))
		text = file_text(real);
	if (!text || !after_prefix(text, "# HELP livepatch_kernel_info "))
		return;
	/* If the directory is not writable, the file may still be, so try to truncate it. */
	if (!unlink(real))
		note("%s is removed, as its metrics are out of date", path);
	else if (!truncate(real, 0))
		note("%s is emptied, as its metrics are out of date", path);
	else
		note("%s is out of date, and cannot be removed: %s", path, strerror(errno));
}

int cmd_metrics(const struct args *args)
{
	AUTO(inventory_free) struct inventory all = {};
	int status = inventory_read(&all, args->root);

	if (!args->output) {
		if (!status)
			put_metrics(stdout, &all);
		return status;
	}
	status = status ?: write_metrics(args->output, &all);
	if (status)
		remove_stale(args->output);
	return status;
}
