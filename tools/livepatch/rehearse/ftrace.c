// SPDX-License-Identifier: GPL-2.0
/* Reading ftrace's lists of functions. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"
#include "elf/machine.h"
#include "rehearse/ftrace.h"

#define TRACEFS			"/sys/kernel/tracing"
#define OLD_TRACEFS		"/sys/kernel/debug/tracing"
/*
 * How far into a function its ftrace call can be. It is the first instruction, or follows a landing
 * pad or the instructions that set the call up.
 */
#define FENTRY_OFFSET_MAX	(native_machine() == &machine_x86_64 ? 4 : 16)

char *tracefs_path(const char *file)
{
	return format("%s/%s", access(TRACEFS "/README", F_OK) ? OLD_TRACEFS : TRACEFS, file);
}

static int compare_hooks(const void *a, const void *b)
{
	const struct code_location *x = &((const struct hook *)a)->function;
	const struct code_location *y = &((const struct hook *)b)->function;

	return strcmp(x->name, y->name) ?: strcmp(x->object, y->object);
}

/*
 * Parse a line of enabled_functions: "NAME [MODULE] (USERS) FLAGS\tDETAILS", or a continuation
 * line, which starts with a tab.
 */
static void add_line(struct hooks *hooks, char *line)
{
	struct hook *hook = hooks->n ? &hooks->v[hooks->n - 1] : NULL;
	char *flags = strstr(line, " (");

	if (hook && after_prefix(line, "\tjump-->")) {
		location_parse(&hook->jump, strchr(line, '>') + 1);
	} else if (hook && after_prefix(line, "\tdirect-->")) {
		location_parse(&hook->direct, strchr(line, '>') + 1);
	} else if (flags && *line != '\t') {
		*flags++ = 0;
		hook = APPEND(hooks->v, hooks->n);
		hook->redirected = memchr(flags, 'I', strcspn(flags, "\t"));
		location_parse(&hook->function, line);
	}
}

int hooks_read(struct hooks *hooks)
{
	AUTO_FREE char *path = tracefs_path("enabled_functions");

	hooks->text = file_text(path);
	if (!hooks->text)
		return errno;
	for (char *rest = hooks->text, *line; (line = strsep(&rest, "\n"));)
		add_line(hooks, line);
	if (hooks->n)
		qsort(hooks->v, hooks->n, sizeof(*hooks->v), compare_hooks);
	return 0;
}

void hooks_free(struct hooks *hooks)
{
	free(hooks->text);
	free(hooks->v);
	*hooks = (struct hooks){};
}

const struct hook *hooks_find(const struct hooks *hooks, const struct ksyms *ksyms,
			      struct ksym *sym, size_t *count)
{
	*count = 0;
	if (!hooks->n)
		return NULL;
	for_each_alias(alias, ksyms, sym) {
		struct hook key = { .function = { alias->object, alias->name } };
		const struct hook *hook = bsearch(&key, hooks->v, hooks->n, sizeof(key),
						  compare_hooks);

		if (!hook)
			continue;
		while (hook > hooks->v && !compare_hooks(hook - 1, &key))
			hook--;
		while (hook + *count < hooks->v + hooks->n && !compare_hooks(hook + *count, &key))
			++*count;
		return hook;
	}
	return NULL;
}

static FILE *open_list(const char *file)
{
	AUTO_FREE char *path = tracefs_path(file);

	return fopen(path, "re");
}

int flag_traceable(const struct ksyms *ksyms, size_t count, unsigned char wanted,
		   unsigned char found)
{
	FILE *addressed = open_list("available_filter_functions_addrs");
	FILE *list = addressed ?: open_list("available_filter_functions");
	AUTO_FREE char *line = NULL;
	size_t room = 0;
	int err;

	if (!list)
		return errno;
	/*
	 * The kernel does a slow symbol lookup for each line, so stop once all functions are found.
	 */
	while (count && getline(&line, &room, list) > 0) {
		char *rest = line;
		unsigned long ip = addressed ? strtoul(strsep(&rest, " "), NULL, 16) : 0;
		struct code_location place;

		if (!rest)
			continue;
		location_parse(&place, rest);
		for_each_ksym_named(sym, ksyms, place.object, place.name) {
			if ((sym->flags & (wanted | found)) != wanted ||
			    (ip && sym->addr && ip - sym->addr > FENTRY_OFFSET_MAX))
				continue;
			ksym_set_flags(ksyms, sym, found);
			count--;
		}
	}
	err = ferror(list) ? errno : 0;
	fclose(list);
	return err;
}
