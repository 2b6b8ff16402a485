// SPDX-License-Identifier: GPL-2.0
/*
 * The symbol table gives a file only for static symbols. But the linker keeps each file's functions
 * together, so the file of a global function is inferred from the static functions on either side
 * of it.
 */
#include <string.h>

#include "author/source_file.h"
#include "base/path.h"
#include "base/text.h"

struct span {
	uint64_t start, end;
};

/*
 * Return the part of the section that holds @func. The .text of vmlinux has several parts, such as
 * the scheduler's, that are bounded by *_text_start and *_text_end. Files are in link order only
 * within each part.
 */
static struct span text_range_around(const struct target *target, const struct definition *func)
{
	struct span range = { 0, UINT64_MAX };

	for (const struct definition *def = target->defs; def < target->defs + target->ndefs;
	     def++) {
		uint64_t at = def->sym->st_value;

		if (def->section != func->section || is_function(def) ||
		    !(ends_with(def->name, "_text_start") || ends_with(def->name, "_text_end")))
			continue;
		if (at <= func->sym->st_value && at > range.start)
			range.start = at;
		if (at > func->sym->st_value && at < range.end)
			range.end = at;
	}
	return range;
}

/*
 * True if @def lies among the other functions of its file. Cold parts are placed elsewhere, and
 * objtool adds its __pfx_ symbols without regard to files.
 */
static bool locates_its_file(const struct definition *def)
{
	return def->unit && is_function(def) && !strstr(def->name, ".cold") &&
	       !after_prefix(def->name, "__pfx_");
}

bool may_share_file(const struct target *target, const struct definition *func,
		    const struct definition *other)
{
	const struct definition *before = NULL, *after = NULL;
	bool placed = false;
	struct span range;

	if (!other->unit)
		return true;
	if (func->unit)
		return func->unit == other->unit;
	range = text_range_around(target, func);
	for (const struct definition *def = target->defs; def < target->defs + target->ndefs;
	     def++) {
		uint64_t at = def->sym->st_value;

		if (def->section != func->section || at < range.start || at >= range.end ||
		    !locates_its_file(def))
			continue;
		placed |= def->unit == other->unit;
		if (at <= func->sym->st_value && (!before || at > before->sym->st_value))
			before = def;
		if (at >= func->sym->st_value && (!after || at < after->sym->st_value))
			after = def;
	}
	if ((before && before->unit == other->unit) || (after && after->unit == other->unit))
		return true;
	/* If @other's file has no static function here, it may lie between any two other files. */
	return !placed && !(before && after && before->unit == after->unit);
}
