// SPDX-License-Identifier: GPL-2.0
/* A stack check that works from the symbol names in /proc/PID/stack. */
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

/* On powerpc, the first frame that /proc shows is a stack slot that has not been written yet. */
static bool first_frame_is_stale(void)
{
	return native_machine() == &machine_ppc64le;
}

void stack_parse(struct strings *stack, char *text)
{
	if (first_frame_is_stale())
		strsep(&text, "\n");
	/* Each line is "[<0>] function+0x1/0x2 [module]". */
	for (char *line; (line = strsep(&text, "\n"));)
		if (strchr(line, ' '))
			strings_add(stack, strchr(line, ' ') + 1);
}

enum match { MATCH_NONE, MATCH_SOME, MATCH_ALL };

/*
 * Tell whether none, some or all of the functions with that name, and that @size unless it is 0,
 * have @flag.
 */
static enum match match_name(const struct ksyms *ksyms, const char *object, const char *name,
			     unsigned long size, unsigned char flag)
{
	size_t all = 0, flagged = 0;

	for_each_ksym_named(sym, ksyms, object, name) {
		if (ksym_is_code(sym) && (!size || ksym_size(ksyms, sym) == size)) {
			all++;
			flagged += !!(sym->flags & flag);
		}
	}
	return !all ? (size ? MATCH_SOME : MATCH_NONE) :
	       !flagged ? MATCH_NONE : flagged < all ? MATCH_SOME : MATCH_ALL;
}

static enum match match_frame(const struct ksyms *ksyms, const struct code_location *frame,
			      unsigned char flag)
{
	bool cold = ends_with(frame->name, COLD_SUFFIX);
	int len = strlen(frame->name) - cold * strlen(COLD_SUFFIX);
	AUTO_FREE char *name = format("%.*s", len, frame->name);
	enum match match = match_name(ksyms, frame->object, name, 0, flag);

	/*
	 * Functions of the same name usually differ in size. A cold part's size does not tell whose
	 * it is.
	 */
	if (match == MATCH_SOME && !cold)
		match = match_name(ksyms, frame->object, name, frame->size, flag);
	return match;
}

static const struct overridden_patch *find_overridden(const struct unsafe_code *unsafe,
						      const struct code_location *frame)
{
	for (size_t i = 0; i < unsafe->npatches; i++)
		if (!strcmp(unsafe->patches[i].name, frame->object))
			return &unsafe->patches[i];
	return NULL;
}

/* True if frame @i is the main function of a kernel thread, or the function of a work item. */
static bool starts_task(const struct code_location *frames, size_t n, size_t i)
{
	const char *caller = i + 1 < n ? frames[i + 1].name : "";

	return !strcmp(caller, "kthread") || !strcmp(caller, "process_one_work") ||
	       !strcmp(caller, "process_scheduled_works");
}

/*
 * Check frame @i, which is in the module of an overridden patch, but is not known to be one of the
 * replacements that go away. It may be a helper that such a replacement has tail-called.
 */
static enum stack_result check_helper_frame(const struct unsafe_code *unsafe,
					    const struct overridden_patch *overridden,
					    const struct code_location *frames, size_t n, size_t i)
{
	size_t outermost = i;

	if (overridden->replacements_known && !overridden->helpers_count)
		return STACK_SAFE;
	for (size_t j = i; j < n; j++) {
		if (strcmp(frames[j].object, overridden->name))
			continue;
		if (overridden->replacements_known &&
		    match_frame(unsafe->ksyms, &frames[j], SYM_STAYS) == MATCH_ALL)
			return STACK_SAFE;
		outermost = j;
	}
	/*
	 * A patch's own thread may be anywhere in its module, unless it has called a replacement.
	 */
	if (starts_task(frames, n, outermost))
		return overridden->replacements_known || outermost == i ? STACK_SAFE :
									  STACK_MAYBE_INSIDE;
	return overridden->replacements_known || !overridden->keeps_some ? STACK_INSIDE :
									   STACK_MAYBE_INSIDE;
}

/*
 * True for code that was generated at run time. It has no unwind data, so the core treats the stack
 * as unreliable, even if /proc got past it.
 */
static bool is_generated(const char *name)
{
	const char *tag = after_prefix(name, "bpf_prog_");
	const char *key = after_prefix(name, "bpf_trampoline_");

	return after_prefix(name, "0x") || (key && isdigit(*key)) ||
	       (tag && strspn(tag, "0123456789abcdef") == 16);
}

static enum stack_result check_frame(const struct unsafe_code *unsafe,
				     const struct code_location *frames, size_t n, size_t i)
{
	enum match match = match_frame(unsafe->ksyms, &frames[i], SYM_UNSAFE);
	const struct overridden_patch *overridden = find_overridden(unsafe, &frames[i]);
	enum stack_result result = STACK_SAFE;

	if (match == MATCH_ALL)
		return unsafe->stock && ends_with(frames[i].name, COLD_SUFFIX) ?
		       STACK_IN_COLD_PART : STACK_INSIDE;
	if (is_generated(frames[i].name))
		return STACK_UNRELIABLE;
	if (overridden)
		result = check_helper_frame(unsafe, overridden, frames, n, i);
	return result ?: match ? STACK_MAYBE_INSIDE : STACK_SAFE;
}

/*
 * True if @frame is where a task starts or enters the kernel. A successful unwind ends at such a
 * frame.
 */
static bool is_kernel_entry(const struct code_location *frame)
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

enum stack_result check_task_stack(const struct unsafe_code *unsafe, const struct strings *stack,
				   size_t *blamed)
{
	AUTO(strings_free) struct strings texts = {};
	AUTO_FREE struct code_location *frames = xzalloc(stack->n * sizeof(*frames));
	enum stack_result worst = STACK_SAFE;
	size_t n = stack->n;

	for (size_t i = 0; i < n; i++) {
		strings_add(&texts, stack->v[i]);
		location_parse(&frames[i], texts.v[i]);
	}
	*blamed = n - 1;
	if (!is_kernel_entry(&frames[n - 1]))
		worst = n + first_frame_is_stale() < PROC_STACK_MAX ? STACK_UNRELIABLE :
								      STACK_TOO_DEEP;
	for (size_t i = 0; i < n; i++) {
		enum stack_result result = check_frame(unsafe, frames, n, i);

		if (result > worst) {
			worst = result;
			*blamed = i;
		}
	}
	return worst;
}

bool may_switch_at_entry(const struct unsafe_code *unsafe)
{
	/* The last case also needs full preemption, which cannot be detected on every kernel. */
	return !unsafe->stock && (unsafe->entry_switch || unsafe->nchanged == 1 ||
				  unsafe->nmarked == unsafe->nchanged);
}
