// SPDX-License-Identifier: GPL-2.0
/* The rules of probation at boot. */
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "store/entry.h"

/*
 * How many strikes make "boot" skip a patch. A crash cannot be told from a power cut, so a more
 * trusted patch is allowed more.
 */
static const unsigned int strike_limit[NR_TRUSTS] = {
	[TRUST_NEW] = 1,
	[TRUST_RAN] = 2,
	[TRUST_PROVEN] = 3,
};

const char *entry_skip_reason(const struct entry *entry)
{
	static const char * const reasons[NR_BOOT_STATES] = {
		[BOOT_CRASHED_LOADING] = "the system went down while it was last being loaded",
		[BOOT_CRASHED] = "the system went down while it was on probation",
		[BOOT_OOPSED] = "the kernel oopsed while it was last being loaded",
		[BOOT_HUNG] = "its last load never returned",
		[BOOT_FAULTED] = "the kernel warned or oopsed in its code during its probation",
	};

	return reasons[entry->boot_state];
}

bool entry_is_unconfirmed(const struct entry *entry)
{
	return entry->boot_state == BOOT_LOADING || entry->boot_state == BOOT_ON_PROBATION;
}

void entry_count_crash(struct entry *entry)
{
	if (!entry_is_unconfirmed(entry))
		return;
	if (++entry->strikes < strike_limit[entry->trust])
		entry->boot_state = BOOT_READY;
	else
		entry->boot_state = entry->boot_state == BOOT_LOADING ? BOOT_CRASHED_LOADING :
									BOOT_CRASHED;
}

void entry_confirm(struct entry *entry)
{
	if (entry->boot_state == BOOT_ON_PROBATION) {
		entry->trust = TRUST_PROVEN;
		entry->strikes = 0;
		entry_drop_spare(entry);
	} else if (entry->trust == TRUST_NEW) {
		entry->trust = TRUST_RAN;
	}
	entry->boot_state = BOOT_READY;
}

bool entry_is_same(const struct entry *a, const struct entry *b)
{
	return !strcmp(a->path, b->path) && !strcmp(a->parameters, b->parameters);
}

struct entry entry_copy(const struct entry *entry)
{
	struct entry copy = *entry;

	copy.name = format("%s", entry->name);
	copy.path = format("%s", entry->path);
	copy.parameters = format("%s", entry->parameters);
	if (entry_is_unconfirmed(entry))
		copy.boot_state = BOOT_READY;
	if (entry->spare) {
		copy.spare = xzalloc(sizeof(*copy.spare));
		*copy.spare = entry_copy(entry->spare);
	}
	return copy;
}

void entry_drop_spare(struct entry *entry)
{
	if (entry->spare)
		entry_free(entry->spare);
	free(entry->spare);
	entry->spare = NULL;
}

void entry_free(struct entry *entry)
{
	entry_drop_spare(entry);
	free(entry->name);
	free(entry->path);
	free(entry->parameters);
}

void set_free(struct set *set)
{
	for (size_t i = 0; i < set->n; i++)
		entry_free(&set->entries[i]);
	free(set->entries);
	*set = (struct set){};
}
