// SPDX-License-Identifier: GPL-2.0
/*
 * A scanner reports a kernel's CVE against each installed package of its source. It matches a URL
 * that has fewer qualifiers than its own, and scanners disagree on all but "arch".
 */
#include <ctype.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "health/next_kernel.h"
#include "health/purls.h"
#include "running/kernel.h"

#define LISTED_FIELDS "${db:Status-Status} ${Package} ${Version} ${Architecture}\\n"

struct deb {
	const char *name, *version, *arch;
};

static char *percent_encode(const char *text)
{
	char *result = xzalloc(3 * strlen(text) + 1), *out = result;

	for (const unsigned char *c = (const unsigned char *)text; *c; c++)
		out += sprintf(out, (isascii(*c) && isalnum(*c)) || strchr("-._~", *c) ?
				    "%c" : "%%%02X", *c);
	return result;
}

static char *distribution(const char *root)
{
	AUTO_FREE char *etc = format("%s/etc/os-release", root);
	AUTO_FREE char *usr = format("%s/usr/lib/os-release", root);
	AUTO_FREE char *text = file_text(etc) ?: file_text(usr);

	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		if (after_prefix(line, "ID=")) {
			line += strlen("ID=");
			line += strspn(line, "\"'");
			return percent_encode(strsep(&line, "\"'"));
		}
	}
	return format("debian");
}

static bool is_running_image(const struct deb *deb)
{
	const char *rest = after_prefix(deb->name, "linux-image-");
	size_t len = strlen(running_release());

	return rest && !strncasecmp(rest, running_release(), len) &&
	       (!rest[len] || !strcmp(rest + len, "-unsigned"));
}

/*
 * True if @deb came with @image, and holds no code that runs unpatched: it is neither another
 * flavour's image nor a program such as perf.
 */
static bool belongs_to(const struct deb *deb, const struct deb *image)
{
	static const char * const patterns[] = {
		"linux-headers-*", "linux-kbuild-*", "linux-libc-dev",
	};
	const char *flavour = after_prefix(deb->name, "linux-image");
	const char *release = running_release();

	if (strcmp(deb->version, image->version))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		if (!fnmatch(patterns[i], deb->name, 0))
			return true;
	/* The package that follows a flavour, such as linux-image-cloud-amd64, is empty. */
	return strcasestr(deb->name, release) || (flavour && *flavour && strstr(release, flavour));
}

static void add_purl(struct strings *purls, const char *vendor, const struct deb *deb)
{
	AUTO_FREE char *name = percent_encode(deb->name);
	AUTO_FREE char *version = percent_encode(deb->version);
	AUTO_FREE char *arch = percent_encode(deb->arch);

	*APPEND(purls->v, purls->n) =
		format("pkg:deb/%s/%s@%s?arch=%s", vendor, name, version, arch);
}

static void add_debs(struct strings *purls, const char *root, char *listing)
{
	AUTO_FREE char *vendor = distribution(root);
	AUTO_FREE struct deb *debs = NULL;
	struct deb image = {};
	size_t n = 0;

	for (char *line; (line = strsep(&listing, "\n"));) {
		const char *state = strsep(&line, " "), *name = strsep(&line, " ");
		const char *version = strsep(&line, " ");

		if (!line || strcmp(state, "installed") || !after_prefix(name, "linux-"))
			continue;
		*APPEND(debs, n) = (struct deb){ name, version, line };
		if (is_running_image(&debs[n - 1]))
			image = debs[n - 1];
	}
	for (size_t i = 0; image.name && i < n; i++)
		if (belongs_to(&debs[i], &image))
			add_purl(purls, vendor, &debs[i]);
}

int kernel_purls(const char *root, struct strings *purls)
{
	AUTO_FREE char *database = format("%s/var/lib/dpkg", root ?: "");
	AUTO_FREE char *release = percent_encode(running_release());
	AUTO(blob_free) struct blob listing = {};

	if (running_image_was_replaced(root))
		return fail(ST_REFUSED,
			    "a scanner sees another build of Linux %s than the one that runs",
			    running_release());
	if (!access(database, F_OK)) {
		if (run_words(NULL, &listing, "dpkg-query", "--admindir", database, "--show",
			      "--showformat", LISTED_FIELDS, NULL))
			return fail(ST_FAILED, "cannot list the kernel's packages: %.*s",
				    (int)strcspn(listing.data, "\n"), listing.data);
		add_debs(purls, root ?: "", listing.data);
	}
	/* This is how Syft and Grype name an image that they find in /boot. */
	*APPEND(purls->v, purls->n) = format("pkg:generic/linux-kernel@%s", release);
	return ST_OK;
}
