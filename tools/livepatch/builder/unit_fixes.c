// SPDX-License-Identifier: GPL-2.0
/* A fix touches a unit if it changes a file that the unit reads, before or after the change. */
#include <string.h>

#include "base/memory.h"
#include "base/path.h"
#include "base/text.h"
#include "builder/unit_fixes.h"
#include "extract/pair.h"
#include "tree/words.h"

void list_reads(const struct build *build, const struct task *task, struct map *reads)
{
	AUTO(strings_free) struct strings words = {};

	split_blanks(task->created ? "" : task->recipe.reads, &words);
	split_blanks(task->reads ?: "", &words);
	for (size_t i = 0; i < words.n; i++) {
		const char *inside = after_prefix(words.v[i], build->renumbered.dir);
		AUTO_FREE char *path = inside ? path_normal(inside + 1) :
						source_path(&build->tree, words.v[i]);

		*map_slot(reads, path) = (void *)task;
	}
	*map_slot(reads, task->unit.source) = (void *)task;
}

void list_steps(const struct build *build, struct task *task)
{
	AUTO(map_free) struct map reads = {};

	steps_free(task);
	if (task->touched)
		list_reads(build, task, &reads);
	for (size_t i = 0; i < build->series.nfixes; i++) {
		const struct fix *fix = &build->series.fixes[i];
		bool read = false;

		for (size_t j = 0; fix->state == FIX_APPLIED && j < fix->paths.n; j++)
			read |= !!map_get(&reads, fix->paths.v[j]);
		if (read)
			APPEND(task->steps, task->nsteps)->fix = i;
	}
}

void steps_free(struct task *task)
{
	while (task->nsteps)
		strings_free(&task->steps[--task->nsteps].names);
	free(task->steps);
	task->steps = NULL;
}

const struct step *step_of(const struct task *task, size_t fix)
{
	for (size_t i = 0; i < task->nsteps; i++)
		if (task->steps[i].fix == fix)
			return &task->steps[i];
	return NULL;
}

bool step_changes(const struct step *step, const char *name)
{
	AUTO_FREE char *stem = stem_of(name);

	return strings_have(&step->names, stem);
}
