// SPDX-License-Identifier: GPL-2.0
/* Find the kernel, and run the steps of a build in order. */
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/fixes.h"
#include "builder/keep_going.h"
#include "builder/planning.h"
#include "builder/report.h"
#include "builder/scratch_dir.h"
#include "builder/skeleton.h"
#include "builder/steps.h"
#include "builder/write_module.h"
#include "tree/compile_cache.h"
#include "tree/open.h"
#include "tree/results.h"

/* Check that the files are of the running build: an upgrade or rebuild may have replaced them. */
static int check_running(const struct build *build)
{
	const struct request *request = build->request;
	const struct image *vmlinux = &kernel_target(&build->kernel, VMLINUX)->image;
	AUTO(close_at) int fd = -1;
	AUTO_FREE char *id = NULL;
	char notes[4096];
	ssize_t size;

	if (request->kdir || request->release)
		return ST_OK;
	fd = open("/sys/kernel/notes", O_RDONLY | O_CLOEXEC);
	size = read(fd, notes, sizeof(notes));
	id = size > 0 ? build_id_in_notes(notes, size) : NULL;
	if (id && vmlinux->build_id && strcmp(id, vmlinux->build_id))
		return fail(ST_OTHER_BASE,
			    "%s is not the build that is running; to make a patch for it all the same, name it with --release",
			    vmlinux->path);
	return ST_OK;
}

static int open_kernel(struct build *build)
{
	AUTO_FREE char *symvers = format("%s/Module.symvers", build->tree.build);
	const struct tree *tree = &build->tree;
	const char *name = build->request->name;

	if (strings_have(&build->tree.modules, name) || !strcmp(name, "livepatch") ||
	    !strcmp(name, VMLINUX))
		return fail(ST_USAGE,
			    "build: the name '%s' is already used by the kernel: choose another",
			    name);
	return check_signing(build) ?:
	       kernel_add(&build->kernel, build->tree.vmlinux, IMAGE_VMLINUX, false) ?:
	       check_running(build) ?: kernel_add_symvers(&build->kernel, symvers) ?:
	       (tree->doubted ?
		kernel_types_open(&build->types, tree->vmlinux, &tree->modules, &tree->files) :
		ST_OK);
}

static int label_fixes(struct series *series, const struct request *request)
{
	if (series->nfixes != request->ndiffs)
		return fail(ST_BAD_FILE, "%zu diffs hold %zu fixes", request->ndiffs,
			    series->nfixes);
	for (size_t i = 0; i < series->nfixes; i++) {
		const struct label *label = &request->labels[i];
		struct fix *fix = &series->fixes[i];

		fix->commit = label->commit ? format("%s", label->commit) : NULL;
		fix->subject = format("%s", label->subject);
		fix->origin = name_of_fix(fix);
		for (size_t j = 0; j < label->cves.n; j++)
			strings_add(&fix->cves, label->cves.v[j]);
	}
	return ST_OK;
}

static int read_diffs(struct build *build)
{
	const struct request *request = build->request;
	struct series *series = &build->series;
	int status = series_read(series, request->diffs, request->ndiffs, build->scratch);

	if (!status && request->labels)
		status = label_fixes(series, request);
	build->answers = xzalloc((series->nfixes + 1) * sizeof(*build->answers));
	for (size_t i = 0; i < series->nfixes; i++)
		build->answers[i].fix = &series->fixes[i];
	return status;
}

static int make_patch(struct build *build)
{
	const struct strings *warnings = &build->series.warnings;
	int status;

	compile_cache_open(&build->tree, build->request->cache_size);
	status = build->request->keep_going ? plan_what_can_be_patched(build) :
					      apply_fixes(build) ?: plan_fixes(build);
	results_trim();
	for (size_t i = 0; i < warnings->n; i++)
		add_warning(&build->plan.findings, "%s", warnings->v[i]);
	if (!status) {
		answer_fixes(build, status);
		status = write_module(build);
	}
	if (status && has_report(status))
		answer_fixes(build, status);
	return status;
}

int build_patch(const struct request *request, const char *scratch)
{
	static struct build build = { .skeleton.lock = PTHREAD_MUTEX_INITIALIZER };
	const struct tree_choice choice = {
		request->kdir, request->release, request->root, request->source
	};
	int status;

	clean_environment();
	build.request = request;
	build.scratch = scratch;
	status = tree_open(&build.tree, &choice) ?: open_kernel(&build) ?: read_diffs(&build) ?:
		 write_klpctl_header(&build) ?: make_patch(&build);
	if (has_report(status))
		report(&build, status);
	return status;
}
