/* SPDX-License-Identifier: GPL-2.0 */
/* The index that debug.c builds for one unit. Private to this directory. */
#ifndef KLPCTL_DEBUG_INTERNAL_H
#define KLPCTL_DEBUG_INTERNAL_H

#include "base/map.h"
#include "debug/info.h"
#include "debug/reader.h"

struct function_record {
	struct debug_function public;
	Dwarf_Die die;
};

struct variable_record {
	struct debug_variable public;
	Dwarf_Die die;
};

/* A structure, union or enumeration at file scope. */
struct type_record {
	char *name;	/* NULL for an anonymous enumeration */
	Dwarf_Die die;
};

struct debug {
	struct reader reader;
	struct function_record **functions;
	struct variable_record **variables;
	struct type_record **types;
	size_t nfunctions, nvariables, ntypes;
	struct map function_at, variable_at, function_named, type_named;
};

#endif
