// SPDX-License-Identifier: GPL-2.0
/* Merging what the kernel has with what the store has. */
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/unknown.h"
#include "cli/inventory.h"
#include "running/kernel.h"
#include "running/state.h"
#include "store/store.h"

static int compare_patches(const void *a, const void *b)
{
	const struct patch *x = a, *y = b;

	if (x->stack_order > 0 && y->stack_order > 0 && x->stack_order != y->stack_order)
		return x->stack_order - y->stack_order;
	return (y->stack_order > 0) - (x->stack_order > 0) ?: (int)y->state - (int)x->state ?:
	       strverscmp(x->name, y->name);
}

int patches_read(struct patches *patches, const char *root)
{
	AUTO(strings_free) struct strings modules = {};
	AUTO(strings_free) struct strings installed = {};
	AUTO(store_close) struct store store = {};
	int status = check_kernel();
	bool have_store;

	if (status)
		return status;
	/* A store that cannot be read must not hide what is running. */
	have_store = !store_open(&store, root, running_release(), STORE_READ);
	for (size_t i = 0; i < store.n; i++)
		strings_add(&installed, store.entries[i].name);
	file_list("/sys/module", &modules);
	for (size_t i = 0; i < installed.n; i++)
		if (!strings_have(&modules, installed.v[i]))
			strings_add(&modules, installed.v[i]);
	for (size_t i = 0; i < modules.n; i++) {
		bool is_installed = strings_have(&installed, modules.v[i]);
		struct patch *patch;

		if (!is_installed && !is_patch_module(modules.v[i]))
			continue;
		patch = APPEND(patches->v, patches->n);
		patch_read(patch, modules.v[i]);
		patch->installed = have_store ? is_installed : UNKNOWN;
	}
	if (patches->n)
		qsort(patches->v, patches->n, sizeof(*patches->v), compare_patches);
	return ST_OK;
}

void patches_free(struct patches *patches)
{
	while (patches->n)
		patch_free(&patches->v[--patches->n]);
	free(patches->v);
}
