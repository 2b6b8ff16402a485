// SPDX-License-Identifier: GPL-2.0
/*
 * The lines of a diff do not tell what it changes: they may be in a macro, or under an #if that is
 * false. So a unit that several fixes touch is also compiled as it is between them. State N is the
 * unit with its first N steps. A run of steps that only change headers is not looked into if the
 * states at its ends are equal, so a unit does not cost one compilation for every such fix.
 */
#include <unistd.h>

#include "base/memory.h"
#include "base/status.h"
#include "base/text.h"
#include "builder/code_digests.h"
#include "builder/select_units.h"
#include "builder/tasks.h"
#include "builder/trace.h"
#include "builder/unit_fixes.h"
#include "extract/read.h"
#include "tree/compile.h"
#include "tree/jobs.h"

/* Put into @overlay the files that the unit reads, as the first @n steps leave them. */
static int put_state(const struct build *build, const struct task *task, size_t n,
		     struct overlay *overlay)
{
	AUTO(map_free) struct map wanted = {};
	int status = ST_OK;

	list_reads(build, task, &wanted);
	while (n--) {
		const struct fix *fix = &build->series.fixes[task->steps[n].fix];

		for (size_t i = 0; !status && i < fix->paths.n; i++) {
			const struct change *net = change_to(build, fix->paths.v[i]);
			struct change change = { fix->paths.v[i], .after = fix->texts[i] };

			if (!map_get(&wanted, change.path))
				continue;
			*map_slot(&wanted, change.path) = NULL;
			if (net)
				change.before = net->before;
			status = put_renumbered(build, overlay, &change);
		}
	}
	return status ?: overlay_prepare(overlay, &task->recipe);
}

/* Returns false if state @n does not compile, which a commit in a series need not. */
static bool digest_state(const struct build *build, struct task *task, size_t n,
			 struct strings *digests)
{
	AUTO_FREE char *dir = format("%s/state.%p", build->scratch, task);
	AUTO_FREE char *file = format("%s.o", dir), *list = format("%s.o.d", dir);
	AUTO(overlay_end) struct overlay overlay = {};
	AUTO(object_free) struct object object = {};
	AUTO(blob_free) struct blob output = {};
	bool made = !overlay_begin(&overlay, &build->tree, dir) &&
		    !put_state(build, task, n, &overlay) &&
		    compile(&build->tree, &task->recipe, &overlay, COMPILE_FOR_PATCH, file,
			    &output) &&
		    !run_objtool(build, file, &output) &&
		    !object_read(&object, file, &build->skeleton.formats, &task->unit);

	if (made)
		digest_object(&object, digests);
	unlink(file);
	unlink(list);
	return made;
}

/* Return a state between @low and @high that is next to a change of the unit's own file; or 0. */
static size_t find_own_edge(const struct build *build, const struct task *task, size_t low,
			    size_t high)
{
	for (size_t i = low; i < high; i++)
		if (strings_have(&build->series.fixes[task->steps[i].fix].paths, task->unit.source))
			return i > low ? i : i + 1;
	return 0;
}

/* Trace the steps between state @low, which has the digests @from, and state @high. */
static void trace_steps(const struct build *build, struct task *task, size_t low,
			const struct strings *from, size_t high, const struct strings *to)
{
	AUTO(strings_free) struct strings changed = {}, lasting = {}, between = {};
	size_t edge = find_own_edge(build, task, low, high), middle = edge ?: (low + high) / 2;

	add_differences(from, to, &changed);
	if (high - low > 1 && (edge || changed.n) && digest_state(build, task, middle, &between)) {
		trace_steps(build, task, low, from, middle, &between);
		trace_steps(build, task, middle, &between, high, to);
		return;
	}
	add_differences(from, &task->digests[VERSION_AFTER], &lasting);
	for (struct step *step = task->steps + low; step < task->steps + high; step++) {
		for (size_t i = 0; i < changed.n; i++) {
			strings_add(&step->names, changed.v[i]);
			/* What is new in one step and gone in a later one was only a means. */
			if (!strings_have(&lasting, changed.v[i]) &&
			    map_get(&task->unit.after.names, changed.v[i]))
				step->undone = step->names.v[i];
		}
	}
}

static int trace_task(void *context, size_t i)
{
	const struct build *build = context;
	struct task *task = build->tasks[i];

	if (task->differs && !task->compare_only)
		trace_steps(build, task, 0, &task->digests[VERSION_BEFORE], task->nsteps,
			    &task->digests[VERSION_AFTER]);
	return ST_OK;
}

int trace_fixes(struct build *build)
{
	return run_jobs("telling the fixes apart", build->ntasks, trace_task, build);
}
