// SPDX-License-Identifier: GPL-2.0
/* Find the files of each edit, and create, rename, change or remove them. */
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "diff/apply.h"
#include "diff/apply_fix.h"
#include "diff/strip.h"

struct step {
	struct workspace *workspace;
	struct fix *fix;
	long strip;
};

/* One file of an edit, and its state before the fix. */
struct edited_file {
	struct change *copy;
	const char *path;	/* one of the fix's paths */
	struct blob text;
	bool removed;
};

/* @from and @to are the same file, except for a rename or a copy. */
struct target {
	struct edited_file from, to;
};

static const char *add_path(struct fix *fix, const char *path)
{
	for (size_t i = 0; i < fix->paths.n; i++)
		if (!strcmp(fix->paths.v[i], path))
			return fix->paths.v[i];
	strings_add(&fix->paths, path);
	return fix->paths.v[fix->paths.n - 1];
}

static int find_file(const struct step *step, const char *name, struct edited_file *file)
{
	AUTO_FREE char *path = strip_name(name, step->strip);
	int status;

	if (!path)
		return fail(ST_BAD_FILE, "%s: %s is not within the kernel's source",
			    step->fix->origin, name);
	status = copies_get(&step->workspace->copies, step->fix->origin, path, &file->copy);
	if (status)
		return status;
	file->path = add_path(step->fix, file->copy->path);
	file->removed = file->copy->removed;
	blob_add(&file->text, file->copy->after.data, file->copy->after.size);
	return ST_OK;
}

static void restore_file(const struct edited_file *file)
{
	blob_free(&file->copy->after);
	blob_add(&file->copy->after, file->text.data, file->text.size);
	file->copy->removed = file->removed;
}

static int find_target(const struct step *step, const struct edit *edit, struct target *target)
{
	enum side side = named_side(&step->workspace->copies, edit, step->strip);
	bool moves = edit->kind != EDIT_IN_PLACE;

	return find_file(step, edit->name[moves ? OLD : side], &target->from) ?:
	       find_file(step, edit->name[moves ? NEW : side], &target->to);
}

/* True if @edit creates @file. Some programs give a new file's name on both sides. */
static bool creates(const struct edit *edit, const struct change *file)
{
	return !edit->name[OLD] || (file->removed && edit->nhunks == 1 &&
				    !edit->hunks->start[OLD] && !edit->hunks->count[OLD]);
}

static int reject(const struct step *step, const struct change *file, const char *why)
{
	step->fix->error = format("%s: %s: %s", step->fix->origin, file->path, why);
	return ST_OK;
}

static int reject_creation(const struct step *step, const struct edit *edit,
			   const struct change *file)
{
	AUTO(applied_free) struct applied applied = {};
	AUTO(blob_free) struct blob text = {};

	return apply_hunks(edit, 0, step->workspace->options->scratch_dir, &text, &applied) ?:
	       reject(step, file, same_text(&text, &file->after) ?
		      "the diff is applied already: the file that it adds is there" :
		      "the diff adds this file, but the source has another of that name");
}

static int check_presence(const struct step *step, const struct edit *edit,
			  const struct change *from, const struct change *to)
{
	if (from != to && !to->removed)
		return reject(step, to, from->removed ?
			      "the diff is applied already: the file has its new name" :
			      "the diff gives a file this name, but the source has another of it");
	if (from == to && creates(edit, to))
		return to->removed ? ST_OK : reject_creation(step, edit, to);
	if (from->removed)
		step->fix->error = format("%s: the kernel's source has no file %s; %s",
					  step->fix->origin, from->path, edit->name[NEW] ?
					  "a diff's names must lead from the source's top" :
					  "is the diff applied already?");
	return ST_OK;
}

static void record(const struct step *step, const struct edited_file *file, struct splice splice)
{
	history_add(&step->workspace->history, step->fix, file->path, splice);
}

static unsigned long count_lines(const struct blob *text)
{
	unsigned long n = 0;

	for (size_t i = 0; i < text->size; i++)
		n += text->data[i] == '\n' || i + 1 == text->size;
	return n;
}

static void move_file(const struct step *step, const struct edit *edit, const struct target *target)
{
	const struct edited_file *from = &target->from, *to = &target->to;
	unsigned long lines = count_lines(&from->text);

	blob_add(&to->copy->after, from->text.data, from->text.size);
	record(step, to, (struct splice){ 1, { [NEW] = lines } });
	if (edit->kind == EDIT_RENAME) {
		blob_free(&from->copy->after);
		from->copy->removed = true;
		record(step, from, (struct splice){ 1, { [OLD] = lines } });
	}
}

static int apply_edit(const struct step *step, const struct edit *edit, const struct target *target)
{
	const struct apply_options *options = step->workspace->options;
	struct change *from = target->from.copy, *to = target->to.copy;
	AUTO(applied_free) struct applied applied = {};
	int status = check_presence(step, edit, from, to);

	if (status || step->fix->error)
		return status;
	if (from != to)
		move_file(step, edit, target);
	status = apply_hunks(edit, options->fuzz, options->scratch_dir, &to->after, &applied);
	if (status || applied.error)
		return status ?: reject(step, to, applied.error);
	to->removed = !edit->name[NEW];
	if (to->removed && to->after.size)
		return reject(step, to, "the diff removes this file, but not all of its lines");

	for (size_t i = 0; i < applied.nsplices; i++)
		record(step, &target->to, applied.splices[i]);
	for (size_t i = 0; i < applied.warnings.n; i++) {
		AUTO_FREE char *warning = format("%s: %s: %s", step->fix->origin, to->path,
						 applied.warnings.v[i]);

		if (!strings_have(step->workspace->warnings, warning))
			strings_add(step->workspace->warnings, warning);
	}
	return ST_OK;
}

static void save_texts(const struct copies *copies, struct fix *fix)
{
	fix->texts = xzalloc(fix->paths.n * sizeof(*fix->texts));
	for (size_t i = 0; i < fix->paths.n; i++) {
		const struct change *copy = map_get(&copies->by_path, fix->paths.v[i]);

		blob_add(&fix->texts[i], copy->after.data, copy->after.size);
	}
}

int apply_fix(struct workspace *workspace, struct fix *fix, struct diff *diff)
{
	struct step step = { workspace, fix, find_strip(&workspace->copies, diff) };
	AUTO_FREE struct target *targets = xzalloc(diff->nedits * sizeof(*targets));
	size_t recorded = workspace->history.n;
	int status = ST_OK;

	/* The names must mean the same files in each subset of the series. */
	diff->strip = step.strip;
	/* Find all files before applying any edit: git copies a file as it was before the diff. */
	for (size_t i = 0; !status && i < diff->nedits; i++)
		status = find_target(&step, &diff->edits[i], &targets[i]);
	for (size_t i = 0; !status && !fix->leave_out && !fix->error && i < diff->nedits; i++)
		status = apply_edit(&step, &diff->edits[i], &targets[i]);

	for (size_t i = 0; i < diff->nedits; i++) {
		if (fix->error) {
			restore_file(&targets[i].from);
			restore_file(&targets[i].to);
		}
		blob_free(&targets[i].from.text);
		blob_free(&targets[i].to.text);
	}
	if (fix->error)
		workspace->history.n = recorded;
	else if (!status && !fix->leave_out)
		save_texts(&workspace->copies, fix);
	return status;
}
