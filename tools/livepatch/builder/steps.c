// SPDX-License-Identifier: GPL-2.0
/* Find the kernel, and run the steps of a build in order. */
#include <fcntl.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/report.h"
#include "builder/select_units.h"
#include "builder/steps.h"
#include "builder/tasks.h"
#include "builder/write_module.h"
#include "extract/action.h"
#include "extract/collect.h"
#include "extract/reason.h"
#include "extract/unpatchable.h"
#include "tree/build_tree.h"
#include "tree/compile_cache.h"
#include "tree/packaged.h"
#include "tree/results.h"

static int open_tree(struct build *build)
{
	const struct request *request = build->request;
	AUTO_FREE char *link = NULL;
	struct utsname uts;
	int status;

	if (request->kdir)
		return open_build_tree(&build->tree, request->kdir);
	uname(&uts);
	link = format("%s/lib/modules/%s/build", request->root ?: "",
		      request->release ?: uts.release);
	if (!is_build_tree(link))
		return open_packages(&build->tree, request->root ?: "",
				     request->release ?: uts.release);
	status = open_build_tree(&build->tree, link);
	if (!status && strcmp(build->tree.release, request->release ?: uts.release))
		return fail(ST_OTHER_BASE, "%s now holds Linux %s", link, build->tree.release);
	return status;
}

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
	const char *name = build->request->name;

	if (strings_have(&build->tree.modules, name) || !strcmp(name, "livepatch") ||
	    !strcmp(name, VMLINUX))
		return fail(ST_USAGE,
			    "build: the name '%s' is already used by the kernel: choose another",
			    name);
	return check_signing(build) ?:
	       kernel_add(&build->kernel, build->tree.vmlinux, IMAGE_VMLINUX, false) ?:
	       check_running(build) ?: kernel_add_symvers(&build->kernel, symvers);
}

static void add_cves(struct strings *all, const struct strings *some)
{
	for (size_t i = 0; i < some->n; i++)
		if (!strings_have(all, some->v[i]))
			strings_add(all, some->v[i]);
}

static int read_diffs(struct build *build)
{
	const struct request *request = build->request;
	struct apply_options options = {
		.source_dir = build->tree.source,
		.scratch_dir = build->scratch,
		.fuzz = request->fuzz,
	};
	int status = series_read(&build->series, request->diffs, request->ndiffs, build->scratch) ?:
		     series_apply(&build->series, &options);

	for (size_t i = 0; i < build->series.warnings.n; i++)
		add_warning(&build->plan.findings, "%s", build->series.warnings.v[i]);
	add_cves(&build->cves, &build->series.cves);
	add_cves(&build->cves, &request->cves);
	return status;
}

static void check_accepted(struct findings *findings)
{
	for (size_t i = 0; i < findings->accepted->n; i++) {
		bool found = false;

		for (size_t j = 0; j < findings->n; j++)
			found |= !strcmp(findings->v[j].id, findings->accepted->v[i]);
		if (!found)
			add_warning(findings, "there is no finding %s to accept",
				    findings->accepted->v[i]);
	}
}

static int make_plan(struct build *build)
{
	struct plan *plan = &build->plan;
	int status;
	size_t n;

	/*
	 * Repeat, because a caller may also lack an ftrace site, and then its callers are needed.
	 */
	while (!(status = run_tasks(build, &n)) && n) {
		choose_actions(plan);
		status = select_calling_units(build);
		if (status)
			break;
	}
	prune_unused_files(build);
	if (status)
		return status;
	assign_reasons(plan);
	find_unpatchable(plan);
	status = collect_copies(plan);
	check_accepted(&plan->findings);
	if (status || has_open_findings(&plan->findings))
		return status ?: ST_CANNOT_PATCH;
	return plan->ncopies || plan->nhooks ? ST_OK : ST_NO_CHANGE;
}

int build_patch(const struct request *request, const char *scratch)
{
	static struct build build = { .skeleton.lock = PTHREAD_MUTEX_INITIALIZER };
	int status;

	build.request = request;
	build.scratch = scratch;
	build.plan = (struct plan){
		&build.tree, &build.series, &build.kernel, { .accepted = &request->accepted },
	};
	status = open_tree(&build) ?: open_kernel(&build) ?: read_diffs(&build);
	if (!status)
		compile_cache_open(&build.tree, request->cache_size);
	status = status ?: select_changed_units(&build) ?: make_overlays(&build) ?:
		 make_plan(&build) ?: write_module(&build);
	results_trim();
	report(&build, status);
	return status;
}
