// SPDX-License-Identifier: GPL-2.0
/* Choose between a release's build tree and its packages. */
#include <string.h>
#include <sys/utsname.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/build_tree.h"
#include "tree/open.h"
#include "tree/packaged.h"

int tree_open(struct tree *tree, const struct tree_choice *choice)
{
	const char *root = choice->root ?: "", *release;
	AUTO_FREE char *link = NULL;
	struct utsname uts;
	int status;

	if (choice->kdir)
		return open_build_tree(tree, choice->kdir);
	uname(&uts);
	release = choice->release ?: uts.release;
	link = format("%s/lib/modules/%s/build", root, release);
	if (choice->source || !is_build_tree(link))
		return open_packages(tree, root, release, choice->source);
	status = open_build_tree(tree, link);
	if (!status && strcmp(tree->release, release))
		return fail(ST_OTHER_BASE, "%s now holds Linux %s", link, tree->release);
	return status;
}
