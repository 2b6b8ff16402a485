// SPDX-License-Identifier: GPL-2.0
/* The control file, the changelog and the copyright file. */
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/escape.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/modname.h"
#include "base/text.h"
#include "elf/about.h"
#include "package/control.h"

/* The first version of klpctl that has "apply" and "withdraw". */
#define KLPCTL_NEEDED	"1.1"
#define NO_ADDRESS	"no-address@build.invalid"
#define LINE_WIDTH	79

const char *debian_architecture(const struct image *patch)
{
	switch (patch->hdr.e_machine) {
	case EM_X86_64:
		return "amd64";
	case EM_AARCH64:
		return "arm64";
	case EM_PPC64:
		return "ppc64el";
	case EM_S390:
		return "s390x";
	}
	return NULL;
}

const char *linked_vmlinux(const struct manifest *manifest)
{
	const char *id = NULL;

	for (size_t i = 0; i < manifest->n && !id; i++)
		id = image_linked_id(&manifest->patches[i], VMLINUX);
	return id;
}

/*
 * Return the Maintainer field, from DEBFULLNAME and DEBEMAIL. The defaults are the user's login
 * name and an address that cannot exist.
 */
static char *maintainer(void)
{
	const struct passwd *account = getpwuid(getuid());
	const char *user = account ? account->pw_name : "unknown";
	const char *name = getenv("DEBFULLNAME") ?: "", *email = getenv("DEBEMAIL") ?: "";
	AUTO_FREE char *unnamed = format("Built by %s", user);
	AUTO_FREE char *raw = NULL;

	if (strchr(email, '<'))
		raw = format("%s", email);
	else
		raw = format("%s <%s>", *name ? name : unnamed, *email ? email : NO_ADDRESS);
	return escape(raw);
}

/*
 * Print @text after @head, wrapped onto lines that start with @indent. Every line gets at least one
 * word, as an empty line would end a control file's paragraph.
 */
static void put_wrapped(FILE *out, const char *head, const char *indent, const char *text)
{
	AUTO_FREE char *safe = escape(text);
	size_t column = fprintf(out, "%s", head);
	bool first = true;

	for (char *rest = safe, *word; (word = strsep(&rest, " "));) {
		if (!*word)
			continue;
		if (!first && column + 1 + strlen(word) > LINE_WIDTH)
			column = fprintf(out, "\n%s", indent) - 1;
		column += fprintf(out, " %s", word);
		first = false;
	}
	fputc('\n', out);
}

static void put_field(FILE *out, const char *name, const char *value)
{
	AUTO_FREE char *safe = escape(value ?: "");

	if (*safe)
		fprintf(out, "%s: %s\n", name, safe);
}

static void put_patches(FILE *out, const struct manifest *manifest)
{
	for (size_t i = 0; i < manifest->n; i++) {
		AUTO(about_free) struct about about = {};
		AUTO_FREE char *line = NULL;

		about_read(&about, &manifest->patches[i]);
		line = format("%s%s%s%s%s", manifest->patches[i].name,
			      about.version ? ", version " : "", about.version ?: "",
			      about.description ? ": " : "", about.description ?: "");
		put_wrapped(out, "  *", "   ", line);
		for (size_t j = 0; j < about.subjects.n; j++)
			put_wrapped(out, "    -", "     ", about.subjects.v[j]);
	}
}

char *control_text(const struct manifest *manifest)
{
	AUTO(strings_free) struct strings names = {};
	AUTO(strings_free) struct strings list = {};
	AUTO_FREE char *who = maintainer();
	AUTO_FREE char *patches = NULL;
	AUTO_FREE char *cves = NULL;
	size_t size, kib = 8;
	char *text;
	FILE *out = check_memory(open_memstream(&text, &size));

	for (size_t i = 0; i < manifest->n; i++) {
		strings_add(&names, manifest->patches[i].name);
		kib += (manifest->patches[i].file.size + 1023) / 1024;
	}
	manifest_cves(manifest, &list);
	patches = strings_join(&names, " ");
	cves = strings_join(&list, " ");
	fprintf(out, "Package: %s\nVersion: %s\nArchitecture: %s\nMaintainer: %s\n",
		manifest->package, manifest->version, debian_architecture(manifest->patches), who);
	fprintf(out, "Installed-Size: %zu\nDepends: klpctl (>= " KLPCTL_NEEDED ")\n", kib);
	fputs("Section: kernel\nPriority: optional\n", out);
	put_field(out, "Livepatch-Release", manifest->release);
	put_field(out, "Livepatch-Build-Id", linked_vmlinux(manifest));
	put_field(out, "Livepatch-Patches", patches);
	put_field(out, "Livepatch-Cves", cves);
	fprintf(out, "Description: live patch for Linux %s, version %s\n", manifest->release,
		manifest->version);
	fputs(" Installing this loads the patch if that kernel is running, and keeps it for\n"
	      " its next boots. \"klpctl packages\" tells whether it is in force.\n .\n", out);
	put_wrapped(out, list.n ? " It fixes:" : " It names no CVE.", " ", cves);
	fputs(" .\n", out);
	put_patches(out, manifest);
	fclose(out);
	return check_memory(text);
}

char *changelog_text(const struct manifest *manifest, time_t date)
{
	AUTO_FREE char *who = maintainer();
	char when[64], *text;
	size_t size;
	FILE *out = check_memory(open_memstream(&text, &size));

	strftime(when, sizeof(when), "%a, %d %b %Y %T +0000", gmtime(&date) ?: &(struct tm){});
	fprintf(out, "%s (%s) unstable; urgency=medium\n\n", manifest->package, manifest->version);
	put_patches(out, manifest);
	fprintf(out, "\n -- %s  %s\n", who, when);
	fclose(out);
	return check_memory(text);
}

char *copyright_text(const struct manifest *manifest)
{
	size_t size;
	char *text;
	FILE *out = check_memory(open_memstream(&text, &size));

	fputs("Copyright belongs to the authors of Linux and of each patch. The patches\n"
	      "state these licences:\n\n", out);
	for (size_t i = 0; i < manifest->n; i++) {
		const struct image *patch = &manifest->patches[i];
		AUTO_FREE char *line = format("%s: %s", patch->name,
					      image_modinfo(patch, "license") ?: "none");

		put_wrapped(out, " ", "   ", line);
	}
	fputs("\nThe text of the GPL is in /usr/share/common-licenses/GPL-2.\n", out);
	fclose(out);
	return check_memory(text);
}
