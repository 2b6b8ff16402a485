// SPDX-License-Identifier: GPL-2.0
/* The checks of the module loader and of "klpctl load", repeated in user space. */
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/strings.h"
#include "base/text.h"
#include "base/unknown.h"
#include "elf/symbol_spec.h"
#include "loaded/state.h"
#include "rehearse/load-checks.h"
#include "running/builds.h"
#include "running/kernel.h"
#include "running/keys.h"

#define EXPORT_PREFIX "__ksymtab_"

struct load_checks {
	struct findings *findings;
	const struct image *patch;
	const struct ksyms *ksyms;
	struct strings dependencies;	/* modules that would be loaded first */
	struct strings exports;		/* the symbols that they export */
	bool lacks_modules;
};

static bool file_has(const char *path, const char *word)
{
	AUTO_FREE char *text = file_text(path);

	return text && strstr(text, word);
}

static bool kernel_has(const struct load_checks *checks, const char *symbol)
{
	return ksym_named(checks->ksyms, VMLINUX, symbol, NULL);
}

bool is_loaded_already(const struct image *patch)
{
	AUTO_FREE char *loaded = loaded_build_id(patch->name);

	return patch_state(patch->name) > STATE_RETIRED &&
	       (!loaded || !strcmp(loaded, patch->build_id ?: loaded));
}

static void check_name(struct load_checks *checks)
{
	const char *name = checks->patch->name;
	AUTO_FREE char *path = format("/sys/module/%s/refcnt", name);
	AUTO_FREE char *users = file_text(path);
	AUTO_FREE char *retire = format(RETIRE_FILE, name);
	/* A resident module holds one reference to itself. */
	long own_users = !access(retire, F_OK);
	enum state state = patch_state(name);

	if (state > STATE_RETIRED)
		finding_add(checks->findings, SEV_REFUSAL, "name", "another build of %s is loaded",
			    name);
	else if (state == STATE_RETIRED && users && atol(users) > own_users)
		finding_add(checks->findings, SEV_REFUSAL, "name",
			    "a retired module %s is loaded, and still in use", name);
	else if (state == STATE_RETIRED)
		finding_add(checks->findings, SEV_NOTE, "name",
			    "the retired module %s would be removed first", name);
	else if (module_is_loaded(name))
		finding_add(checks->findings, SEV_REFUSAL, "name",
			    "a module called %s is loaded, and is not a patch", name);
	else if (!strcmp(name, "livepatch") && !is_stock_kernel())
		finding_add(checks->findings, SEV_REFUSAL, "name", "the core itself has that name");

	if (file_has("/proc/sys/kernel/modules_disabled", "1"))
		finding_add(checks->findings, SEV_REFUSAL, "loader",
			    "kernel.modules_disabled is 1");
}

/*
 * Reconstruct the options in the kernel's version magic. The kernel does not show that string, but
 * each option shows in uname or kallsyms.
 */
static char *magic_options(const struct load_checks *checks)
{
	struct utsname names;

	uname(&names);
	return format(" %s%s%s%s", strstr(names.version, " SMP ") ? "SMP " : "",
		      strstr(names.version, " PREEMPT_RT ") ? "preempt_rt " :
		      strstr(names.version, " PREEMPT") ? "preempt " : "",
		      kernel_has(checks, "module_refcount") ? "mod_unload " : "",
		      kernel_has(checks, "module_layout") ? "modversions " : "");
}

static void check_magic(struct load_checks *checks)
{
	const char *magic = image_modinfo(checks->patch, "vermagic");
	AUTO_FREE char *release = image_release(checks->patch);
	AUTO_FREE char *options = magic_options(checks);
	const char *rest = after_prefix(magic + strlen(release), options);
	const struct machine *machine = checks->patch->machine;
	bool same_release = !strcmp(release, running_release());

	if (machine != native_machine()) {
		finding_add(checks->findings, SEV_REFUSAL, "vermagic",
			    "it is built for %s, not for this machine's architecture",
			    machine->name);
		return;
	}
	for (const char * const *word = machine->magic; rest && word && *word; word++)
		rest = after_prefix(rest, *word) ?: rest;
	/* A module that has symbol versions may be loaded on any release. */
	if (!rest || (*rest && !after_prefix(rest, "RANDSTRUCT_")) ||
	    (!same_release && !image_section(checks->patch, "__versions")))
		finding_add(checks->findings, SEV_REFUSAL, "vermagic",
			    "its version magic is '%s', but this kernel's is '%s%s'", magic,
			    running_release(), options);
	else if (!same_release)
		finding_add(checks->findings, SEV_UNKNOWN, "vermagic",
			    "it is for release %s, and loads here only if its symbols' checksums match",
			    release);
}

static void check_signature(struct load_checks *checks)
{
	static const char lockdown[] = "/sys/kernel/security/lockdown";
	AUTO_FREE char *refusal = why_signature_fails(checks->patch);
	const char *why = why_signatures_count();

	if (refusal)
		finding_add(checks->findings, SEV_REFUSAL, "signature", "%s", refusal);
	else if (why && signer_is_enrolled(checks->patch) == UNKNOWN)
		finding_add(checks->findings, SEV_UNCHECKED, "signature",
			    "whether this kernel, which %s, trusts the key that signed it", why);
	else if (!checks->patch->is_signed && access(lockdown, F_OK) &&
		 kernel_has(checks, "lockdown_is_locked_down"))
		finding_add(checks->findings, SEV_UNCHECKED, "signature",
			    "whether this kernel is locked down, as securityfs does not say");
}

static bool read_exports(struct load_checks *checks, const char *path)
{
	AUTO(image_close) struct image module = {};

	if (!path || access(path, F_OK) || image_open(&module, path, IMAGE_MODULE))
		return false;
	for (size_t i = 1; i < module.nsyms; i++)
		if (after_prefix(symbol_name(&module, &module.syms[i]), EXPORT_PREFIX))
			strings_add(&checks->exports, symbol_name(&module, &module.syms[i]));
	return true;
}

static void check_dependency(struct load_checks *checks, const char *file_name)
{
	AUTO_FREE char *name = module_name_of(file_name);
	AUTO_FREE char *path = NULL;

	if (module_is_loaded(name))
		return;
	path = installed_module(name);
	if (read_exports(checks, path)) {
		strings_add(&checks->dependencies, name);
		finding_add(checks->findings, SEV_UNCHECKED, "dependency",
			    "whether module %s would load, which it depends on", name);
	} else {
		checks->lacks_modules = true;
		finding_add(checks->findings, SEV_REFUSAL, "dependency",
			    "it needs module %s, which is neither loaded nor installed", name);
	}
}

static void check_dependencies(struct load_checks *checks)
{
	AUTO_FREE char *list = format("%s", image_modinfo(checks->patch, "depends") ?: "");

	for (char *rest = list, *name; (name = strsep(&rest, ","));)
		if (*name)
			check_dependency(checks, name);
}

static void check_builds(struct load_checks *checks)
{
	AUTO(builds_free) struct builds builds = {};

	builds_read(checks->patch, &builds);
	for (const struct build *build = builds.v; build < builds.v + builds.n; build++) {
		AUTO_FREE char *text = build->differs ? describe_mismatch(build) : NULL;
		bool now = build->loaded || strings_have(&checks->dependencies, build->object);

		if (text)
			finding_add(checks->findings, now ? SEV_REFUSAL : SEV_WARNING, "build",
				    "it was %s", text);
		else if (build->loaded && !build->found)
			finding_add(checks->findings, SEV_UNCHECKED, "build",
				    "which build of %s is running", build->object);
	}
	if (!image_linked_id(checks->patch, VMLINUX))
		finding_add(checks->findings, SEV_WARNING, "build",
			    "it has no build ID, so nothing shows that it was made for this build");
}

static void check_imports(struct load_checks *checks)
{
	for (size_t i = 1; i < checks->patch->nsyms; i++) {
		const Elf64_Sym *sym = &checks->patch->syms[i];
		const char *name = symbol_name(checks->patch, sym);
		AUTO_FREE char *export = NULL;

		if (sym->st_shndx != SHN_UNDEF || ELF64_ST_BIND(sym->st_info) == STB_WEAK ||
		    !is_import(name))
			continue;
		export = format(EXPORT_PREFIX "%s", name);
		if (ksym_named(checks->ksyms, NULL, export, NULL) ||
		    strings_have(&checks->exports, export))
			continue;
		finding_add(checks->findings, SEV_REFUSAL, "symbol", "nothing exports %s%s", name,
			    image_section(checks->patch, BUILD_IDS_SECTION) ? "" :
			    "; the patch has not been through 'klpctl link'");
	}
}

static bool is_present(const char *object)
{
	return !strcmp(object, VMLINUX) || module_is_loaded(object);
}

static void check_symbol(struct load_checks *checks, const char *symbol)
{
	AUTO(symbol_spec_free) struct symbol_spec wanted = {};
	const char *error;
	struct ksym *sym;

	if (!symbol_spec_parse(&wanted, symbol) || !wanted.object) {
		finding_add(checks->findings, SEV_REFUSAL, "symbol", "the name %s is malformed",
			    symbol);
		return;
	}
	if (strings_have(&checks->dependencies, wanted.object))
		return;
	error = is_present(wanted.object) ?
		ksym_resolve(checks->ksyms, wanted.object, wanted.name, wanted.sympos, &sym) :
		"that module is not loaded";
	if (error)
		finding_add(checks->findings, SEV_REFUSAL, "symbol", "symbol %s of %s: %s",
			    wanted.name, wanted.object, error);
}

/*
 * Check the symbols of each ".klp.rela.OBJECT.TARGET" section. The kernel applies a section only
 * when its object is loaded, so the others are skipped.
 */
static void check_relocations(struct load_checks *checks)
{
	const struct image *patch = checks->patch;
	AUTO_FREE bool *seen = xzalloc(patch->nsyms + 1);

	for (const struct section *sec = patch->secs; sec < patch->secs + patch->nsecs; sec++) {
		const char *rest = after_prefix(sec->name, ".klp.rela.");
		AUTO_FREE char *object = NULL;

		if (!rest)
			continue;
		object = format("%.*s", (int)strcspn(rest, "."), rest);
		if (!is_present(object) && !strings_have(&checks->dependencies, object))
			continue;
		for (size_t i = 0; i < nr_relas(sec); i++) {
			size_t sym = ELF64_R_SYM(rela_at(sec, i)->r_info);

			if (!seen[sym])
				check_symbol(checks, symbol_name(patch, &patch->syms[sym]));
			seen[sym] = true;
		}
	}
}

void run_load_checks(struct findings *findings, const struct image *patch,
		     const struct ksyms *ksyms)
{
	struct load_checks checks = { findings, patch, ksyms };

	check_name(&checks);
	check_magic(&checks);
	check_signature(&checks);
	check_dependencies(&checks);
	check_builds(&checks);
	/* If a dependency is missing, reporting each of its symbols would only repeat that. */
	if (!checks.lacks_modules) {
		check_imports(&checks);
		check_relocations(&checks);
	}
	strings_free(&checks.dependencies);
	strings_free(&checks.exports);
}
