// SPDX-License-Identifier: GPL-2.0
/*
 * If the compiler sees that a callee ignores a pointer to a local variable, the caller may free its
 * frame and jump, and so pass a dangling pointer. A callee that starts to use that pointer corrupts
 * the stack. Comparing the copies cannot show this, because they are compiled without tail calls.
 *
 * So a function counts as changed if its shipped code computes an address on the stack, and jumps
 * to a function of its unit that has changed or calls one that has. The compiler knows nothing of
 * callees in other units, and the jump is always safe if there is no such address.
 */
#include "base/memory.h"
#include "extract/calls.h"
#include "extract/tail_calls.h"

static struct code section_code(const struct atom *atom)
{
	return (struct code){ (const uint8_t *)atom->sec->data, atom->sec->hdr.sh_size };
}

static bool takes_stack_address(const struct arch *arch, const struct atom *plain)
{
	for_each_of(struct atom, part, plain->parts, plain->nparts)
		for (uint64_t at = 0; is_code(part) && at < part->size; at++)
			if (arch->may_take_stack_address(section_code(part), part->start + at))
				return true;
	return false;
}

static bool jumps_to(const struct arch *arch, const struct atom *plain, const struct atom *callee)
{
	for_each_of(struct atom, part, plain->parts, plain->nparts) {
		for_each_ref(ref, part)
			if (ref->to == callee && ref->branch &&
			    !arch->is_call(part->data, ref->at, ref->type))
				return true;
		for (uint64_t at = 0; part->sec == callee->sec && at < part->size; at++)
			if (arch->may_jump_to(section_code(part), part->start + at, callee->start))
				return true;
	}
	return false;
}

static bool reaches_change(const struct atom *before)
{
	AUTO_FREE const struct atom **callees = NULL;
	size_t n = list_callees(before, &callees);

	for (size_t i = 0; i < n; i++)
		if (!callees[i]->peer || callees[i]->peer->changed)
			return true;
	return false;
}

static bool has_unsafe_tail_call(const struct atom *before)
{
	const struct object *shipped = &before->unit->plain;
	const struct atom *plain = map_get(&shipped->names, before->name);

	if (!plain || !takes_stack_address(shipped->arch, plain))
		return false;
	for_each_of(struct atom, part, before->parts, before->nparts) {
		for_each_ref(ref, part) {
			const struct atom *callee;

			if (!ref->branch || ref->to->kind != ATOM_FUNCTION || ref->to == before)
				continue;
			callee = map_get(&shipped->names, ref->to->name);
			if (callee && jumps_to(shipped->arch, plain, callee) &&
			    reaches_change(ref->to))
				return true;
		}
	}
	return false;
}

void mark_tail_callers(struct unit *unit)
{
	if (!unit->plain.arch || !unit->plain.arch->may_jump_to)
		return;
	for_each_atom(before, &unit->before) {
		/* The init code of vmlinux never runs again. */
		if (before->kind != ATOM_FUNCTION || !before->peer || before->peer->changed ||
		    (atom_is_init_only(before) && !in_module(unit)))
			continue;
		before->peer->changed = has_unsafe_tail_call(before);
	}
}
