// SPDX-License-Identifier: GPL-2.0
/* A tag lacks the distribution's patches. The proof of each unit finds where that matters. */
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/run.h"
#include "base/text.h"
#include "builder/tagged_source.h"
#include "tree/build_tree.h"

bool source_is_tag(const struct request *request)
{
	struct linux_version version;

	return request->source && access(request->source, F_OK) &&
	       version_of_tag(request->source, &version);
}

int take_tagged_source(struct request *request, const struct repo *stable)
{
	struct linux_version version;

	version_of_tag(request->source, &version);
	return stable_tarball(stable, &version, (char **)&request->source);
}

bool lacks_source(const struct request *request, const char *release)
{
	const char *root = request->root ?: "";
	AUTO_FREE char *link = format("%s/lib/modules/%s/build", root, release);
	AUTO_FREE char *tarball = NULL, *makefile = NULL, *line = NULL;
	AUTO(blob_free) struct blob text = {};
	struct linux_version version;

	if (request->kdir || request->source || is_build_tree(link) ||
	    !version_of_release(release, &version))
		return false;
	tarball = format("%s/usr/src/linux-source-%lu.%lu.tar.xz", root, version.part[0],
			 version.part[1]);
	makefile = format("linux-source-%lu.%lu/Makefile", version.part[0], version.part[1]);
	line = format("\nSUBLEVEL = %lu\n", version.part[2]);
	return access(tarball, F_OK) ||
	       (!run_words(NULL, &text, "tar", "-xOf", tarball, "--force-local", "--occurrence",
			   makefile, NULL) && !strstr(text.data, line));
}
