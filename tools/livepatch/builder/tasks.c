// SPDX-License-Identifier: GPL-2.0
/*
 * Job 0 builds the skeleton. Every other job compiles one version of one unit, and the last job of
 * a unit to finish also analyses that unit.
 */
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/code_digests.h"
#include "builder/skeleton.h"
#include "builder/tasks.h"
#include "builder/unit_fixes.h"
#include "diff/lines.h"
#include "extract/action.h"
#include "extract/pair.h"
#include "extract/read.h"
#include "extract/verify.h"
#include "tree/compile.h"
#include "tree/jobs.h"

#define OBJECT_SIZE_MAX ((size_t)1 << 30)
/* If so many units fail their proof, and they are the most, more than a few patches are missing. */
#define UNPROVEN_MIN 8

struct round {
	struct build *build;
	struct task **tasks;
	size_t n;
};

int load_recipe(const struct build *build, const struct member *member, struct recipe *recipe)
{
	int status = recipe_load(&build->tree, member, recipe) ?:
		     recipe_list_reads(&build->tree, member, recipe);

	recipe->tests_keys = strcmp(member->object, VMLINUX) && build->tree.config.arch->test_key &&
			     !kernel_has_late_keys(&build->kernel);
	return status;
}

static bool is_compiled(const char *path)
{
	return ends_with(path, ".c") || ends_with(path, ".h") || ends_with(path, ".S");
}

int put_renumbered(const struct build *build, struct overlay *overlay, const struct change *change)
{
	AUTO(blob_free) struct blob renumbered = {};

	if (change->removed || !is_compiled(change->path))
		return overlay_put(overlay, change->path, change->removed ? NULL : &change->after);
	return preserve_line_numbers(change, build->scratch, &renumbered) ?:
	       overlay_put(overlay, change->path, &renumbered);
}

static int put_change(struct build *build, const struct change *change)
{
	return overlay_put(&build->verbatim, change->path,
			   change->removed ? NULL : &change->after) ?:
	       put_renumbered(build, &build->renumbered, change);
}

int make_overlays(struct build *build)
{
	AUTO_FREE char *renumbered = format("%s/held", build->scratch);
	AUTO_FREE char *verbatim = format("%s/source", build->scratch);
	int status = overlay_begin(&build->renumbered, &build->tree, renumbered) ?:
		     overlay_begin(&build->verbatim, &build->tree, verbatim);

	for (size_t i = 0; !status && i < build->series.n; i++)
		status = put_change(build, &build->series.changes[i]);
	return status;
}

static bool has_version(const struct task *task, enum version version)
{
	if (version == VERSION_AFTER)
		return task->touched && !task->removed;
	return !task->created && (version == VERSION_BEFORE || !task->compare_only);
}

/* Return the object file's path. An untouched unit uses its "before" file as "after" too. */
static char *file_of(const struct build *build, const struct task *task, enum version version)
{
	return format("%s/%p.%d.o", build->scratch, task,
		      version == VERSION_AFTER && !task->touched ? VERSION_BEFORE : version);
}

static void compile_version(const struct build *build, struct task *task, enum version version)
{
	enum compile_mode mode = task->compare_only ? COMPILE_AS_IS :
				 version == VERSION_PLAIN ? COMPILE_FOR_VERIFY : COMPILE_FOR_PATCH;
	const struct overlay *overlay = version == VERSION_AFTER ? &build->renumbered : NULL;
	AUTO_FREE char *file = file_of(build, task, version);
	AUTO_FREE char *list = format("%s.d", file);
	struct blob *messages = &task->messages[version];

	task->failed[version] = !compile(&build->tree, &task->recipe, overlay, mode, file,
					 messages);
	/*
	 * Compile again without #line directives, so that the errors have the author's line
	 * numbers.
	 */
	if (overlay) {
		free(task->reads);
		task->reads = file_text(list);
	}
	if (overlay && task->failed[version]) {
		blob_free(messages);
		task->failed[version] =
			!compile(&build->tree, &task->recipe, &build->verbatim, mode, file,
				 messages);
	}
	unlink(list);
}

int run_objtool(const struct build *build, const char *file, struct blob *output)
{
	const struct strings *objtool = &build->skeleton.objtool;
	AUTO(strings_free) struct strings argv = {};

	for (size_t i = 0; i < objtool->n; i++)
		strings_add(&argv, objtool->v[i]);
	strings_add(&argv, file);
	return objtool->n ? run_program(&argv, build->tree.build, output) : 0;
}

static int read_version(const struct build *build, struct task *task, enum version version,
			struct object *object, struct debug **debug)
{
	AUTO_FREE char *file = file_of(build, task, version);
	int status;

	if (version == VERSION_AFTER ? task->removed : task->created)
		return ST_OK;
	if (debug && has_version(task, version) && run_objtool(build, file, &task->objtool_output))
		return ST_CANNOT_PATCH;
	blob_free(&task->objtool_output);
	status = object_read(object, file, &build->skeleton.formats, &task->unit);
	if (status || !debug)
		return status;
	strings_free(&task->digests[version]);
	digest_object(object, &task->digests[version]);
	return debug_read(&object->image, debug);
}

static int check_types(const struct build *build, struct task *task)
{
	const struct unit *unit = &task->unit;
	AUTO_FREE char *problem = NULL;

	if (build->types)
		problem = compare_with_kernel(build->types, unit->object, unit->debug_before,
					      unit->debug_after);
	if (!problem)
		return ST_OK;
	task->mismatch = format("in %s, %s", unit->source, problem);
	return ST_OTHER_BASE;
}

/* Verify the unit against the kernel, and compare its code before and after the change. */
static int analyse(struct build *build, struct task *task)
{
	struct unit *unit = &task->unit;
	const char *mismatch;
	int status = skeleton_make(build) ?:
		     read_version(build, task, VERSION_PLAIN, &unit->plain, NULL) ?:
		     read_version(build, task, VERSION_BEFORE, &unit->before, &unit->debug_before);

	if (status)
		return status;
	mismatch = verify_unit(unit);
	if (mismatch) {
		task->mismatch = format("%s in %s does not compile to the code that %s has",
					mismatch, unit->source, build->tree.stripped ?
					unit->object : unit->shipped->image.path);
		return ST_OTHER_BASE;
	}
	if (task->failed[VERSION_AFTER])
		return ST_CANNOT_PATCH;
	status = read_version(build, task, VERSION_AFTER, &unit->after, &unit->debug_after);
	if (status)
		return status;
	task->differs = pair_unit(unit);
	mismatch = build->request->verify_data ? verify_changed_data(unit) : NULL;
	if (mismatch) {
		task->mismatch = format("%s in %s is not known to have its first value in %s",
					mismatch, unit->source, unit->object);
		return ST_OTHER_BASE;
	}
	if (unit->debug_before && unit->debug_after)
		compare_types(unit->debug_before, unit->debug_after, &unit->types, &unit->ntypes);
	/* A unit whose code is the same may still allocate the objects that get a new member. */
	for (size_t i = 0; i < unit->ntypes; i++)
		task->differs |= unit->types[i].in_holes.n;
	/* A unit whose code stays as it is relies on no type. */
	if ((task->differs || task->forced || task->needed) && check_types(build, task))
		return ST_OTHER_BASE;
	if (task->forced)
		force_unit(&build->plan, unit);
	gimple_open(&unit->source_before, &unit->before.image);
	gimple_open(&unit->source_after, &unit->after.image);
	if (!task->differs && !task->forced && !task->needed)
		unit_release(unit);
	return ST_OK;
}

/* Compare a unit that cannot be patched, such as assembly, byte for byte. */
static int compare_files(const struct build *build, struct task *task)
{
	AUTO_FREE char *before = file_of(build, task, VERSION_BEFORE);
	AUTO_FREE char *after = file_of(build, task, VERSION_AFTER);
	AUTO(blob_free) struct blob old = {};
	AUTO(blob_free) struct blob new = {};
	mode_t mode;
	int status;

	task->differs = task->removed;
	if (task->failed[VERSION_AFTER] || task->removed)
		return task->removed ? ST_OK : ST_CANNOT_PATCH;
	status = file_read(before, OBJECT_SIZE_MAX, &old, &mode) ?:
		 file_read(after, OBJECT_SIZE_MAX, &new, &mode);
	task->differs = !status && (old.size != new.size || memcmp(old.data, new.data, old.size));
	return status;
}

bool is_unproven(const struct task *task)
{
	return task->mismatch || task->failed[VERSION_BEFORE] || task->failed[VERSION_PLAIN];
}

const struct task *task_to_blame(const struct task *task)
{
	return is_unproven(task) && task->needed_by ? task->needed_by : task;
}

/*
 * With --keep-going, the failure of a unit is not printed, and does not stop the other units. A
 * build tree has all of its kernel's patches, so there a failed proof means that it has changed.
 */
static bool is_left_to_keep_going(const struct build *build, const struct task *task)
{
	return build->request->keep_going && task->status && task_to_blame(task)->nsteps &&
	       (build->tree.includes || build->request->verify_data || !is_unproven(task));
}

static int do_job(void *context, size_t i)
{
	struct round *round = context;
	struct build *build = round->build;
	enum version version = (i - 1) % NR_VERSIONS;
	struct task *task;
	int status;

	if (!i)
		return skeleton_make(build);
	task = round->tasks[(i - 1) / NR_VERSIONS];
	if (has_version(task, version))
		compile_version(build, task, version);
	if (++task->compiled % NR_VERSIONS)
		return ST_OK;
	task->done = true;
	if (!task->unit.shipped)
		task->mismatch = format("%s is for a module %s, which the kernel lacks",
					task->unit.source, task->unit.object);
	list_steps(build, task);
	status = is_unproven(task) ? ST_OTHER_BASE :
		 task->compare_only ? compare_files(build, task) : analyse(build, task);
	for (version = 0; version < NR_VERSIONS; version++) {
		AUTO_FREE char *file = file_of(build, task, version);

		unlink(file);
	}
	if (status != ST_CANNOT_PATCH && !is_unproven(task))
		return status;
	task->status = status;
	return is_left_to_keep_going(build, task) ? ST_OK : status;
}

/* Say what the unit's proof may have failed for. */
static char *suspect_of(const struct build *build, const struct task *task)
{
	const struct tree *tree = &build->tree;
	const char *theirs = config_value(&tree->config, "CC_VERSION_TEXT");
	const char *ours = next_string(image_section(&task->unit.plain.image, ".comment"), NULL);
	const char *version = ours ? strchr(ours, '(') : NULL;
	AUTO_FREE char *package = compiler_package(tree);
	bool same_compiler = !version || ends_with(theirs, version);

	if (same_compiler && tree->doubted)
		return format("the source is not this build's, and may lack one of its patches");
	if (same_compiler)
		return format("the source or the configuration is not that of this build");
	if (!tree->includes)
		return format("this compiler is not %s", theirs);
	return format("this compiler is not %s; install that version of %s", theirs, package);
}

static char *describe_mismatch(const struct build *build, const struct task *task)
{
	AUTO_FREE char *suspect = suspect_of(build, task);

	if (task->mismatch)
		return format("%s: %s", task->mismatch, suspect);
	return format("%s does not compile even unchanged: %s", task->unit.source, suspect);
}

char *describe_failure(const struct build *build, const struct task *task)
{
	AUTO_FREE char *dir = format("%s/", build->verbatim.dir);
	const char *text = task->messages[VERSION_AFTER].data ?: "";
	const char *line = strstr(text, "error: ") ?: strstr(text, "Error: ") ?: text;

	if (is_unproven(task))
		return describe_mismatch(build, task);
	if (!task->failed[VERSION_AFTER])
		return format("objtool fails on %s", task->unit.source);
	while (line > text && line[-1] != '\n')
		line--;
	line = after_prefix(line, dir) ?: line;
	return format("%s does not compile once it is changed: %.*s", task->unit.source,
		      (int)strcspn(line, "\n"), line);
}

/* Print @messages without the scratch directory, so that paths match the diff. Frees @what. */
static int print_compiler_output(const struct build *build, int status, char *what,
				 const struct blob *messages)
{
	AUTO_FREE char *text = format("%s", messages->data ?: "");
	AUTO_FREE char *dir = format("%s/", build->verbatim.dir);
	unsigned int left = 30;

	note("%s:", what);
	for (char *rest = text, *line, *at; left && (line = strsep(&rest, "\n"));) {
		while ((at = strstr(line, dir)))
			memmove(at, at + strlen(dir), strlen(at + strlen(dir)) + 1);
		if (*line && !strstr(line, "note: disable pass") && left--)
			note("  %s", line);
	}
	free(what);
	return status;
}

/* Print why @task failed, and return its status. Returns ST_OK if it did not fail. */
static int explain_failure(struct build *build, const struct task *task)
{
	const char *source = task->unit.source;
	AUTO_FREE char *what = format("objtool fails on %s", source);
	AUTO_FREE char *mismatch = task->mismatch ? describe_mismatch(build, task) : NULL;

	if (is_left_to_keep_going(build, task))
		return ST_OK;
	for (enum version v = VERSION_BEFORE; v < NR_VERSIONS; v++)
		if (task->failed[v])
			return print_compiler_output(build, ST_OTHER_BASE,
						     format("%s does not compile even unchanged",
							    source),
						     &task->messages[v]);
	if (mismatch)
		return fail(ST_OTHER_BASE, "%s", mismatch);
	if (task->objtool_output.data)
		return fail_with_output(ST_CANNOT_PATCH, what, &task->objtool_output);
	build->compile_failed = task->failed[VERSION_AFTER];
	if (!build->compile_failed)
		return ST_OK;
	return print_compiler_output(build, ST_CANNOT_PATCH,
				     format("%s does not compile once it is changed", source),
				     &task->messages[VERSION_AFTER]);
}

static int check_most_are_proven(const struct build *build, struct task **tasks, size_t n)
{
	AUTO_FREE char *first = NULL;
	size_t unproven = 0;

	for (size_t i = 0; i < n; i++)
		if (is_unproven(tasks[i]) && !unproven++)
			first = describe_mismatch(build, tasks[i]);
	if (unproven < UNPROVEN_MIN || 2 * unproven <= n)
		return ST_OK;
	return fail(ST_OTHER_BASE, "%zu of %zu units are not the kernel's; for one, %s",
		    unproven, n, first);
}

bool has_unfinished_tasks(const struct build *build)
{
	for (size_t i = 0; i < build->ntasks; i++)
		if (!build->tasks[i]->done)
			return true;
	return false;
}

int run_tasks(struct build *build)
{
	AUTO_FREE struct task **tasks = NULL;
	bool failed = false;
	int status = ST_OK;
	size_t n = 0;

	for (size_t i = 0; !status && i < build->ntasks; i++) {
		if (build->tasks[i]->done)
			continue;
		*APPEND(tasks, n) = build->tasks[i];
		status = overlay_prepare(&build->renumbered, &build->tasks[i]->recipe) ?:
			 overlay_prepare(&build->verbatim, &build->tasks[i]->recipe);
	}
	if (status || !n)
		return status;
	status = run_jobs("compiling", 1 + n * NR_VERSIONS, do_job,
			  &(struct round){ build, tasks, n }) ?:
		 check_most_are_proven(build, tasks, n);
	for (size_t i = 0; i < n; i++) {
		struct task *task = tasks[i];
		int failure = status && task->done ? explain_failure(build, task) : ST_OK;

		if (failure)
			return failure;
		failed |= task->status;
		build->plan.findings.unit = &task->unit;
		if (task->compare_only && task->differs)
			add_finding(&build->plan.findings, "assembly", task->unit.source,
				    "%s is %s%s, which no patch can change: move the fix to the C code that calls it",
				    task->unit.source,
				    task->member->embedded_in ? "a part of " : "",
				    task->member->embedded_in ?: "assembly");
		else if (!task->compare_only && !is_unproven(task) &&
			 (task->differs || task->forced || task->needed))
			plan_add_unit(&build->plan, &task->unit);
	}
	return status ?: failed ? ST_CANNOT_PATCH : ST_OK;
}

void tasks_free(struct build *build)
{
	while (build->ntasks) {
		struct task *task = build->tasks[--build->ntasks];

		for (enum version v = 0; v < NR_VERSIONS; v++) {
			blob_free(&task->messages[v]);
			strings_free(&task->digests[v]);
		}
		unit_release(&task->unit);
		recipe_free(&task->recipe);
		steps_free(task);
		free(task->mismatch);
		free(task->reads);
		free(task);
	}
	free(build->tasks);
	build->tasks = NULL;
	overlay_end(&build->renumbered);
	overlay_end(&build->verbatim);
}
