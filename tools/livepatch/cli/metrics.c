// SPDX-License-Identifier: GPL-2.0
/* klpctl metrics: the Prometheus text format. A value that is not known has no sample. */
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/blob.h"
#include "base/escape.h"
#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/unknown.h"
#include "cli/inventory.h"
#include "cli/metrics.h"
#include "running/blockers.h"
#include "running/kernel.h"
#include "running/patch.h"
#include "running/state.h"

static const struct gauge {
	const char *name, *help;
	size_t member;
	double scale;
} gauges[] = {
	{ "patch_installed", "Whether the patch is loaded at boot.",
	  offsetof(struct patch, installed), 1 },
	{ "patch_cumulative", "Whether the patch replaces all others.",
	  offsetof(struct patch, replace), 1 },
	{ "patch_functions", "Functions that the patch replaces.",
	  offsetof(struct patch, nfuncs), 1 },
	{ "patch_stack_order", "The patch's place on the stack, from 1 at the bottom.",
	  offsetof(struct patch, stack_order), 1 },
	{ "pending_tasks", "Tasks that have yet to switch.",
	  offsetof(struct patch, pending), 1 },
	{ "transition_age_seconds", "How long the patch's transition has been open, or 0.",
	  offsetof(struct patch, transition_ms), 1000 },
};

/* A label's value. */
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

static void describe(FILE *out, const char *name, const char *help)
{
	fprintf(out, "# HELP livepatch_%s %s\n# TYPE livepatch_%s gauge\n", name, help, name);
}

static void put_states(FILE *out, const struct patches *patches)
{
	describe(out, "patches", "Patches that are loaded or installed, by state.");
	for (enum state state = 0; state < NR_STATES; state++) {
		size_t n = 0;

		for (size_t i = 0; i < patches->n; i++)
			n += patches->v[i].state == state;
		fprintf(out, "livepatch_patches{state=\"%s\"} %zu\n", state_names[state], n);
	}
	describe(out, "patch_state", "1 for the state that the patch is in, and 0 for the others.");
	for (size_t i = 0; i < patches->n; i++) {
		AUTO_FREE char *name = quote(patches->v[i].name);

		for (enum state state = 0; state < NR_STATES; state++)
			fprintf(out, "livepatch_patch_state{patch=%s,state=\"%s\"} %d\n", name,
				state_names[state], patches->v[i].state == state);
	}
}

static void put_gauge(FILE *out, const struct gauge *gauge, const struct patches *patches)
{
	describe(out, gauge->name, gauge->help);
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
}

static void put_metrics(FILE *out, const struct patches *patches)
{
	AUTO_FREE char *release = quote(running_release());

	describe(out, "kernel_info", "The running kernel, and whose livepatch core it has.");
	fprintf(out, "livepatch_kernel_info{release=%s,stock=\"%s\"} 1\n", release,
		is_stock_kernel() ? "true" : "false");
	put_states(out, patches);
	for (size_t i = 0; i < ARRAY_SIZE(gauges); i++)
		put_gauge(out, &gauges[i], patches);
	describe(out, "blocking_tasks", "Tasks that cannot switch, by cause and name.");
	for (size_t i = 0; i < patches->n; i++) {
		if (!is_moving(patches->v[i].state))
			continue;
		if (geteuid())
			fputs("# Listing the blockers needs root.\n", out);
		else
			put_blockers(out, patches->v[i].name);
	}
}

int cmd_metrics(const struct args *args)
{
	AUTO(patches_free) struct patches patches = {};
	AUTO(blob_free) struct blob text = {};
	int status = patches_read(&patches, args->root);
	FILE *out;

	if (status)
		return status;
	if (!args->output) {
		put_metrics(stdout, &patches);
		return ST_OK;
	}
	out = check_memory(open_memstream(&text.data, &text.size));
	put_metrics(out, &patches);
	fclose(out);
	return file_replace(args->output, &text, 0644);
}
