// SPDX-License-Identifier: GPL-2.0
/* Setting up a link: which objects the patch may take symbols from. */
#include "author/link.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "elf/wanted.h"

static void add_object(struct link *link, const char *name)
{
	if (!strings_have(&link->objects, name))
		strings_add(&link->objects, name);
}

void link_begin(struct link *link, const struct image *patch, const struct kernel *kernel)
{
	*link = (struct link){ .patch = patch, .kernel = kernel };
	link->bindings = xzalloc(patch->nsyms * sizeof(*link->bindings));
	tables_read(patch, &link->tables);
	add_object(link, VMLINUX);
	for (size_t i = 0; i < link->tables.objects.n; i++)
		add_object(link, link->tables.objects.v[i]);
	if (link->tables.objects_known)
		return;
	/* Take the author's word for what the tables will hold. */
	for (const struct target *target = kernel->targets; target; target = target->next)
		if (target->named)
			add_object(link, target->image.name);
	for (size_t i = 0; i < patch->nsyms; i++) {
		AUTO(wanted_free) struct wanted wanted = {};

		if (wanted_parse(&wanted, symbol_name(patch, &patch->syms[i])) && wanted.object)
			add_object(link, wanted.object);
	}
}

void link_end(struct link *link)
{
	for (size_t i = 0; link->bindings && i < link->patch->nsyms; i++)
		free(link->bindings[i].name);
	free(link->bindings);
	strings_free(&link->objects);
	tables_free(&link->tables);
}
