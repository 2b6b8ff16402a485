/* SPDX-License-Identifier: GPL-2.0 */
/* What "apply" and "withdraw" share. dpkg waits for them, so they end whatever the kernel does. */
#ifndef KLPCTL_DEPLOY_TRANSACTION_H
#define KLPCTL_DEPLOY_TRANSACTION_H

#include <stddef.h>

#include "change/options.h"
#include "package/record.h"

struct errand {
	struct change_options opts;	/* with a time-out */
	struct change_options back;	/* a short one must not cost the earlier patch its return */
	const char *root, *release;
	char *why_not_now;	/* the running kernel is to be left alone; or NULL */
	struct record record;
	int lock;
};

/* errand_end() is due whether or not either succeeds. */
int errand_begin(struct errand *errand, const char *root, const char *release,
		 const struct change_options *opts);
/* Lock the record, and read it. */
int errand_take(struct errand *errand);
void errand_end(struct errand *errand);

/* As run_apart(), for a @job that loads up to @loads patches. It says why if that fails. */
int errand_run(const struct errand *errand, int (*job)(void *data), void *data, size_t loads);
/* Whether the loaded module of that name came from a version of the package. */
bool errand_owns(const struct errand *errand, const char *name);

#endif
