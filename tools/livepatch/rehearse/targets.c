// SPDX-License-Identifier: GPL-2.0
/* Checking a patch's target functions against kallsyms and ftrace. */
#include <errno.h>
#include <string.h>

#include "base/file.h"
#include "base/forbidden.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "rehearse/targets.h"
#include "running/builds.h"

static void find_target(struct targets *targets, const struct table_func *func,
			const struct unsafe_code *unsafe, struct findings *findings)
{
	struct ksym *sym;
	const char *error = ksym_resolve(unsafe->ksyms, func->object, func->old_name, func->sympos,
					 &sym);

	if (!error && !ksym_is_code(sym))
		error = "the symbol is not a function";
	if (!error && sym->flags & SYM_TARGET)
		error = "the patch names it twice";
	if (error) {
		finding_add(findings, SEV_REFUSAL, "function", "function %s of %s: %s",
			    func->old_name, func->object, error);
		return;
	}
	ksym_set_flags(unsafe->ksyms, sym, SYM_TARGET);
	*APPEND(targets->v, targets->n) = sym;
}

void targets_find(struct targets *targets, const struct tables *tables,
		  const struct unsafe_code *unsafe, struct findings *findings)
{
	AUTO(strings_free) struct strings present = {};

	for (size_t i = 0; i < tables->objects.n; i++) {
		const char *object = tables->objects.v[i];

		if (!strcmp(object, VMLINUX) || module_is_loaded(object))
			strings_add(&present, object);
		else
			finding_add(findings, SEV_NOTE, "object",
				    "%s is not loaded, so its functions are checked only when it is",
				    object);
	}
	for (size_t i = 0; i < tables->nfuncs; i++) {
		const struct table_func *func = &tables->funcs[i];

		if (is_forbidden(func->object, func->old_name))
			finding_add(findings, unsafe->stock ? SEV_UNSAFE : SEV_REFUSAL, "function",
				    "function %s of %s: tasks or CPUs switch while they are inside it",
				    func->old_name, func->object);
		else if (strings_have(&present, func->object))
			find_target(targets, func, unsafe, findings);
	}
}

static void check_traceable(const struct ksym *sym, const struct unsafe_code *unsafe,
			    struct findings *findings)
{
	if (sym->flags & SYM_TRACEABLE)
		return;
	if (unsafe->ksyms->has_addresses)
		finding_add(findings, SEV_REFUSAL, "site",
			    "function %s of %s: ftrace cannot hook it", sym->name, sym->object);
	else
		finding_add(findings, SEV_UNKNOWN, "site",
			    "function %s of %s: ftrace cannot hook it, or knows it by another name that kernel.kptr_restrict hides",
			    sym->name, sym->object);
}

static void check_tracers(const struct targets *targets, struct ksym *sym,
			  const struct unsafe_code *unsafe, struct findings *findings)
{
	size_t count, held = 0, same_name = 0;
	const struct hook *hooks = hooks_find(targets->hooks, unsafe->ksyms, sym, &count);

	if (!count)
		return;
	for (const struct hook *hook = hooks; hook < hooks + count; hook++) {
		held += hook->redirected;
		if (hook->direct.name && !after_prefix(hook->direct.name, "bpf_trampoline_"))
			finding_add(findings, SEV_UNCHECKED, "tracer",
				    "whether the direct caller %s would share %s",
				    hook->direct.name, sym->name);
	}
	/* A loaded patch's own hook on a function of this name is not a conflict. */
	for_each_ksym_named(other, unsafe->ksyms, sym->object, hooks->function.name) {
		if (other->flags & SYM_PATCHED)
			held -= !!held;
		else
			same_name += ksym_is_code(other);
	}
	if (held)
		finding_add(findings, held < same_name ? SEV_UNKNOWN : SEV_REFUSAL, "tracer",
			    "function %s of %s%s is held by a tracer that may redirect it (IPMODIFY), such as a kprobe with a post_handler",
			    sym->name, sym->object,
			    held < same_name ? ", or another of that name," : "");
}

/* True if @sym is in the scheduler's text, whose frames /proc/PID/stack leaves out. */
static bool is_scheduler_code(const struct ksyms *ksyms, const struct ksym *sym)
{
	const struct ksym *first = ksym_named(ksyms, VMLINUX, "__sched_text_start", NULL);
	const struct ksym *end = ksym_named(ksyms, VMLINUX, "__sched_text_end", NULL);

	if (!first || !end)
		return false;
	/*
	 * If addresses are hidden, use the order of the symbols. The first function may be listed
	 * just before __sched_text_start, as they share an address.
	 */
	return sym->addr ? sym->addr >= first->addr && sym->addr < end->addr :
			   sym + 1 >= first && sym < end;
}

static bool check_ftrace(const struct targets *targets, const struct unsafe_code *unsafe,
			 struct findings *findings)
{
	AUTO_FREE char *enabled = file_text("/proc/sys/kernel/ftrace_enabled");
	int err = targets->hooks_errno ?:
		  flag_traceable(unsafe->ksyms, targets->n, SYM_TARGET, SYM_TRACEABLE);

	if (enabled && !atol(enabled))
		finding_add(findings, SEV_REFUSAL, "tracer", "kernel.ftrace_enabled is 0");
	if (err == ENODEV)
		finding_add(findings, SEV_REFUSAL, "tracer", "ftrace has shut itself down");
	else if (err)
		finding_add(findings, SEV_UNKNOWN, "site",
			    "ftrace's sites and tracers cannot be read in /sys/kernel/tracing: %s",
			    strerror(err));
	return !err;
}

void targets_check(const struct targets *targets, struct unsafe_code *unsafe,
		   struct findings *findings)
{
	bool readable = targets->n && check_ftrace(targets, unsafe, findings);

	for (size_t i = 0; i < targets->n; i++) {
		struct ksym *sym = targets->v[i];

		if (sym->flags & SYM_PATCHED)
			continue;
		ksym_set_flags(unsafe->ksyms, sym, SYM_UNSAFE);
		unsafe->nchanged++;
		if (readable) {
			check_traceable(sym, unsafe, findings);
			check_tracers(targets, sym, unsafe, findings);
		}
		if (is_scheduler_code(unsafe->ksyms, sym))
			finding_add(findings, SEV_UNKNOWN, "tasks",
				    "%s belongs to the scheduler, so /proc does not show which tasks are in it",
				    sym->name);
	}
}

void targets_free(struct targets *targets)
{
	free(targets->v);
	*targets = (struct targets){};
}
