// SPDX-License-Identifier: GPL-2.0
/* Judging a stack by the names in it. */
#include <ctype.h>
#include <string.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/path.h"
#include "base/text.h"
#include "elf/machine.h"
#include "rehearse/stack-check.h"

/* The most frames that /proc/PID/stack shows. */
#define PROC_STACK_MAX	64
#define COLD_SUFFIX	".cold"

/* On powerpc the first frame is a slot that nothing has written yet. */
static bool first_is_stale(void)
{
	return native_machine() == &machine_ppc64le;
}

void stack_parse(struct strings *stack, char *text)
{
	if (first_is_stale())
		strsep(&text, "\n");
	/* Each line is "[<0>] function+0x1/0x2 [module]". */
	for (char *line; (line = strsep(&text, "\n"));)
		if (strchr(line, ' '))
			strings_add(stack, strchr(line, ' ') + 1);
}

enum match { MATCH_NONE, MATCH_SOME, MATCH_ALL };

/* How many of the functions with that name, and that @size unless it is 0, have @mark. */
static enum match match_name(const struct ksyms *ksyms, const char *object, const char *name,
			     unsigned long size, unsigned char mark)
{
	size_t all = 0, marked = 0;

	for_each_namesake(sym, ksyms, object, name) {
		if (ksym_is_code(sym) && (!size || ksym_size(ksyms, sym) == size)) {
			all++;
			marked += !!(sym->marks & mark);
		}
	}
	return !all ? (size ? MATCH_SOME : MATCH_NONE) :
	       !marked ? MATCH_NONE : marked < all ? MATCH_SOME : MATCH_ALL;
}

static enum match match_frame(const struct ksyms *ksyms, const struct place *frame,
			      unsigned char mark)
{
	bool cold = ends_with(frame->name, COLD_SUFFIX);
	int len = strlen(frame->name) - cold * strlen(COLD_SUFFIX);
	AUTO_FREE char *name = format("%.*s", len, frame->name);
	enum match match = match_name(ksyms, frame->object, name, 0, mark);

	/* Namesakes mostly differ in size. Nothing here ties a cold part to one of them. */
	if (match == MATCH_SOME && !cold)
		match = match_name(ksyms, frame->object, name, frame->size, mark);
	return match;
}

static const struct loser *loser_of(const struct zone *zone, const struct place *frame)
{
	for (size_t i = 0; i < zone->nlosers; i++)
		if (!strcmp(zone->losers[i].name, frame->object))
			return &zone->losers[i];
	return NULL;
}

/* Whether frame @i is the function of a kernel thread or of a work item. */
static bool starts_task(const struct place *frames, size_t n, size_t i)
{
	const char *caller = i + 1 < n ? frames[i + 1].name : "";

	return !strcmp(caller, "kthread") || !strcmp(caller, "process_one_work") ||
	       !strcmp(caller, "process_scheduled_works");
}

/* For frame @i, which is in a loser's module, and is not known to be a replacement that goes. */
static enum standing judge_helper(const struct zone *zone, const struct loser *loser,
				  const struct place *frames, size_t n, size_t i)
{
	size_t outermost = i;

	if (loser->named && !loser->helpers_count)
		return STANDS_CLEAR;
	for (size_t j = i; j < n; j++) {
		if (strcmp(frames[j].object, loser->name))
			continue;
		if (loser->named && match_frame(zone->ksyms, &frames[j], MARK_STAYS) == MATCH_ALL)
			return STANDS_CLEAR;
		outermost = j;
	}
	/* A patch's own thread may be anywhere in it, but for a replacement that it has called. */
	if (starts_task(frames, n, outermost))
		return loser->named || outermost == i ? STANDS_CLEAR : STANDS_MAYBE_INSIDE;
	return loser->named || !loser->keeps_some ? STANDS_INSIDE : STANDS_MAYBE_INSIDE;
}

/* Code that was made at run time has no unwind data, though the unwinder may get past it. */
static bool is_generated(const char *name)
{
	const char *tag = after_prefix(name, "bpf_prog_");
	const char *key = after_prefix(name, "bpf_trampoline_");

	return after_prefix(name, "0x") || (key && isdigit(*key)) ||
	       (tag && strspn(tag, "0123456789abcdef") == 16);
}

static enum standing judge_frame(const struct zone *zone, const struct place *frames, size_t n,
				 size_t i)
{
	enum match match = match_frame(zone->ksyms, &frames[i], MARK_LEFT);
	const struct loser *loser = loser_of(zone, &frames[i]);
	enum standing standing = STANDS_CLEAR;

	if (match == MATCH_ALL)
		return zone->stock && ends_with(frames[i].name, COLD_SUFFIX) ? STANDS_IN_COLD_PART :
									       STANDS_INSIDE;
	if (is_generated(frames[i].name))
		return STANDS_UNRELIABLE;
	if (loser)
		standing = judge_helper(zone, loser, frames, n, i);
	return standing ?: match ? STANDS_MAYBE_INSIDE : STANDS_CLEAR;
}

/* An unwind that has not failed ends where the task began, or came into the kernel. */
static bool is_way_in(const struct place *frame)
{
	static const char * const prefixes[] = {
		"ret_from_fork", "entry_", "asm_", "int80_emulation", "rewind_stack_and_make_dead",
		/* arm64 */
		"el0t_",
		/* powerpc and s390 */
		"system_call", "start_kernel_thread", "pgm_check_handler", "io_int_handler",
		"ext_int_handler",
	};

	for (size_t i = 0; i < ARRAY_SIZE(prefixes); i++)
		if (after_prefix(frame->name, prefixes[i]))
			return !strcmp(frame->object, VMLINUX);
	return false;
}

enum standing zone_judge(const struct zone *zone, const struct strings *stack, size_t *blamed)
{
	AUTO(strings_free) struct strings texts = {};
	AUTO_FREE struct place *frames = xzalloc(stack->n * sizeof(*frames));
	enum standing worst = STANDS_CLEAR;
	size_t n = stack->n;

	for (size_t i = 0; i < n; i++) {
		strings_add(&texts, stack->v[i]);
		place_parse(&frames[i], texts.v[i]);
	}
	*blamed = n - 1;
	if (!is_way_in(&frames[n - 1]))
		worst = n + first_is_stale() < PROC_STACK_MAX ? STANDS_UNRELIABLE : STANDS_TOO_DEEP;
	for (size_t i = 0; i < n; i++) {
		enum standing standing = judge_frame(zone, frames, n, i);

		if (standing > worst) {
			worst = standing;
			*blamed = i;
		}
	}
	return worst;
}

bool zone_has_entries(const struct zone *zone)
{
	/* The last takes full preemption too, which does not show everywhere. */
	return !zone->stock &&
	       (zone->entry_switch || zone->nchanged == 1 || zone->nframed == zone->nchanged);
}
