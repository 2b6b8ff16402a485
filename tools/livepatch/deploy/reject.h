/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping a bad version out: klpctl reject, and what a rollback means for the package. */
#ifndef KLPCTL_DEPLOY_REJECT_H
#define KLPCTL_DEPLOY_REJECT_H

#include "change/options.h"

/* Have dpkg never apply @version of the package for @release (NULL: the running one). */
int reject_version(const char *root, const char *release, const char *version);
/* Call roll_back(), and reject each version of the package that it takes out. */
int roll_back_and_reject(const char *root, const struct change_options *opts);

#endif
