// SPDX-License-Identifier: GPL-2.0
/*
 * A function keeps its endbr only if its own object takes its address or exports it. Calling any
 * other function through a pointer crashes. The patch may only compare the pointer, so this is a
 * warning and not an error.
 */
#include "author/pointer.h"
#include "author/target_code.h"
#include "base/memory.h"

static void check_pointer(const struct link *link, struct kernel_symbol to)
{
	const struct target *vmlinux = kernel_target(link->kernel, VMLINUX);
	long pad;

	if (!is_function(to.def) || !vmlinux || !built_with_ibt(vmlinux))
		return;
	pad = has_landing_pad(to.target, to.def);
	if (pad == UNKNOWN)
		link_warn(link, "it takes the address of '%s', and %s does not show whether that has an endbr: link against the whole file to check",
			  to.def->name, to.target->image.path);
	else if (!pad)
		link_warn(link, "it takes the address of '%s' of %s, which has no endbr, so a call through that pointer crashes a CPU with IBT: point to a function of the patch that calls it",
			  to.def->name, to.target->image.name);
}

void check_pointers(const struct link *link, const struct refs *refs)
{
	AUTO_FREE bool *seen = xzalloc(link->patch->nsyms);

	for (const struct ref *ref = refs->v; ref < refs->v + refs->n; ref++) {
		size_t index = ref->sym - link->patch->syms;
		struct kernel_symbol to;

		/*
		 * Skip the loader's tables, which have no symbols: nothing is called through them.
		 */
		if (ref->branch || seen[index] || !link->bindings[index].name ||
		    !symbol_around(refs, ref->from))
			continue;
		seen[index] = true;
		to = link_bound_symbol(link, index);
		if (to.def)
			check_pointer(link, to);
	}
}
