/* SPDX-License-Identifier: GPL-2.0 */
/* A kernel's source, taken from a tag of the stable tree. */
#ifndef KLPCTL_BUILDER_TAGGED_SOURCE_H
#define KLPCTL_BUILDER_TAGGED_SOURCE_H

#include "builder/request.h"
#include "upstream/stable.h"

/* True if --source names a tag, and no file. */
bool source_is_tag(const struct request *request);
/* Replace that tag in @request by a tarball of it. */
int take_tagged_source(struct request *request, const struct repo *stable);
/* True if the kernel has neither a build tree, nor a source package of its own version. */
bool lacks_source(const struct request *request, const char *release);

#endif
