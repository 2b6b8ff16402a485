// SPDX-License-Identifier: GPL-2.0
/*
 * klpctl-inlines FILE SYMBOL...
 *
 * A helper of "klpctl link". FILE is vmlinux or a module, and each SYMBOL is the index of a
 * function in its symbol table. Prints "SYMBOL NAME" for each function NAME that contains an
 * inlined copy. A function that can be patched is not declared inline, so only its own unit is
 * searched.
 */
#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/message.h"
#include "base/status.h"

/* These bound the work on debug information that is malformed. */
#define DEPTH_MAX	1024
#define ORIGINS_MAX	16

struct search {
	Dwfl_Module *module;
	Dwarf_Addr bias;
	int symbol;
	Dwarf_Off origin;
};

/* Return the offset of the abstract DIE that all instances and clones of a function share. */
static Dwarf_Off origin_of(Dwarf_Die die)
{
	Dwarf_Attribute attr;

	for (int i = 0; i < ORIGINS_MAX && dwarf_attr(&die, DW_AT_abstract_origin, &attr); i++)
		if (!dwarf_formref_die(&attr, &die))
			break;
	return dwarf_dieoffset(&die);
}

static bool holds_copy(const struct search *search, Dwarf_Die *parent, int depth)
{
	Dwarf_Die die;

	if (depth == DEPTH_MAX || dwarf_child(parent, &die))
		return false;
	do {
		if ((dwarf_tag(&die) == DW_TAG_inlined_subroutine &&
		     origin_of(die) == search->origin) || holds_copy(search, &die, depth + 1))
			return true;
	} while (!dwarf_siblingof(&die, &die));
	return false;
}

static int print_if_inliner(Dwarf_Die *function, void *data)
{
	const struct search *search = data;
	Dwarf_Addr base, start, end;
	const char *name;

	if (dwarf_ranges(function, 0, &base, &start, &end) <= 0 || !holds_copy(search, function, 0))
		return DWARF_CB_OK;
	/* Prefer the symbol's name: it has a clone's suffix, which a patch must give. */
	name = dwfl_module_addrname(search->module, start + search->bias) ?:
	       dwarf_diename(function);
	if (name)
		say("%d %s", search->symbol, name);
	return DWARF_CB_OK;
}

struct locator {
	Dwarf_Addr address;
	Dwarf_Off origin;
};

static int take_if_at(Dwarf_Die *function, void *data)
{
	struct locator *locator = data;

	if (dwarf_haspc(function, locator->address) != 1)
		return DWARF_CB_OK;
	locator->origin = origin_of(*function);
	return DWARF_CB_ABORT;
}

/* Not every compiler writes .debug_aranges, so search every unit for @address. */
static void print_inliners(struct search *search, Dwarf_Addr address)
{
	for (Dwarf_Die *unit = NULL;
	     (unit = dwfl_module_nextcu(search->module, unit, &search->bias));) {
		struct locator locator = { address - search->bias };

		if (dwarf_haspc(unit, locator.address) == 1)
			dwarf_getfuncs(unit, take_if_at, &locator, 0);
		if (locator.origin) {
			search->origin = locator.origin;
			dwarf_getfuncs(unit, print_if_inliner, search, 0);
			return;
		}
	}
}

static int search_for(Dwfl_Module *module, const char *path, const char *number)
{
	struct search search = { module };
	GElf_Addr address;
	GElf_Sym sym;
	char *end;
	long symbol = strtol(number, &end, 10);

	if (*end || symbol <= 0 || symbol > INT_MAX ||
	    !dwfl_module_getsym_info(module, symbol, &sym, &address, NULL, NULL, NULL))
		return fail(ST_USAGE, "%s: has no symbol numbered '%s'", path, number);
	search.symbol = symbol;
	print_inliners(&search, address);
	return ST_OK;
}

/* Never look for separate debug files, because the standard search may contact debuginfod. */
static int no_other_file(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base,
			 const char *file, const char *link, GElf_Word crc, char **found)
{
	return -1;
}

int main(int argc, char **argv)
{
	static const Dwfl_Callbacks callbacks = {
		.find_debuginfo = no_other_file,
		.section_address = dwfl_offline_section_address,
	};
	Dwfl_Module *module;
	int status = ST_OK;
	Dwarf_Addr bias;
	Dwfl *dwfl;

	if (argc < 3)
		return fail(ST_USAGE, "klpctl-inlines is for 'klpctl link' to run");
	dwfl = dwfl_begin(&callbacks);
	module = dwfl ? dwfl_report_offline(dwfl, "", argv[1], -1) : NULL;
	if (!module || dwfl_report_end(dwfl, NULL, NULL) || !dwfl_module_getdwarf(module, &bias))
		status = fail(ST_BAD_FILE, "%s: %s", argv[1], dwfl_errmsg(-1));
	for (int i = 2; i < argc && !status; i++)
		status = search_for(module, argv[1], argv[i]);
	dwfl_end(dwfl);
	if (!status && fflush(stdout))
		return fail(ST_FAILED, "cannot write to standard output");
	return status;
}
