// SPDX-License-Identifier: GPL-2.0
/*
 * Only static symbols have a file. But the linker keeps a file's functions
 * together, so a global one is placed by the static ones on either side.
 */
#include <string.h>

#include "author/source_file.h"
#include "base/path.h"
#include "base/text.h"

struct span {
	uint64_t start, end;
};

/* The .text of vmlinux is several runs, such as the scheduler's, each in the order of the link. */
static struct span run_around(const struct target *target, const struct definition *func)
{
	struct span run = { 0, UINT64_MAX };

	for (const struct definition *def = target->defs; def < target->defs + target->ndefs;
	     def++) {
		uint64_t at = def->sym->st_value;

		if (def->section != func->section || is_function(def) ||
		    !(ends_with(def->name, "_text_start") || ends_with(def->name, "_text_end")))
			continue;
		if (at <= func->sym->st_value && at > run.start)
			run.start = at;
		if (at > func->sym->st_value && at < run.end)
			run.end = at;
	}
	return run;
}

/* Cold parts lie apart, and objtool adds its symbols for padding with no regard to files. */
static bool is_landmark(const struct definition *def)
{
	return def->unit && is_function(def) && !strstr(def->name, ".cold") &&
	       !after_prefix(def->name, "__pfx_");
}

bool may_share_file(const struct target *target, const struct definition *func,
		    const struct definition *other)
{
	const struct definition *before = NULL, *after = NULL;
	bool placed = false;
	struct span run;

	if (!other->unit)
		return true;
	if (func->unit)
		return func->unit == other->unit;
	run = run_around(target, func);
	for (const struct definition *def = target->defs; def < target->defs + target->ndefs;
	     def++) {
		uint64_t at = def->sym->st_value;

		if (def->section != func->section || at < run.start || at >= run.end ||
		    !is_landmark(def))
			continue;
		placed |= def->unit == other->unit;
		if (at <= func->sym->st_value && (!before || at > before->sym->st_value))
			before = def;
		if (at >= func->sym->st_value && (!after || at < after->sym->st_value))
			after = def;
	}
	if ((before && before->unit == other->unit) || (after && after->unit == other->unit))
		return true;
	/* A file with no static function may lie between any two others. */
	return !placed && !(before && after && before->unit == after->unit);
}
