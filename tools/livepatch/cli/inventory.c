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

int patches_read(struct patches *patches, const char *root)
{
	AUTO(store_close) struct store store = {};
	int status = check_kernel();
	bool have_store;

	if (status)
		return status;
	/* A store that cannot be read must not hide what is running. */
	have_store = !store_open(&store, root, running_release(), STORE_READ);
	patches_loaded(patches);
	for (size_t i = 0; i < store.n; i++)
		if (!patches_find(patches, store.entries[i].name))
			patch_read(APPEND(patches->v, patches->n), store.entries[i].name);
	for (struct patch *patch = patches->v; have_store && patch < patches->v + patches->n; patch++)
		patch->installed = !!store_find(&store, patch->name);
	return ST_OK;
}
