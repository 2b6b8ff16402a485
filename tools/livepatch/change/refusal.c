// SPDX-License-Identifier: GPL-2.0
/* Finding the kernel's reason for a refusal in its log, as the errno alone says little. */
#include <errno.h>
#include <string.h>
#include <syslog.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "change/refusal.h"
#include "loaded/state.h"
#include "running/kmsg.h"

/* True if this line of the kernel log may say why patch @name was refused. */
static bool explains_refusal(const char *text, int priority, const char *name)
{
	AUTO_FREE char *own = format("%s: ", name);

	if (priority == LOG_DEBUG || strstr(text, "taint"))
		return false;
	if (after_prefix(text, own) || after_prefix(text, "Lockdown: ") ||
	    strstr(text, " is rejected"))
		return true;
	return priority <= LOG_WARNING &&
	       (after_prefix(text, "livepatch: ") || after_prefix(text, "module: ") ||
		after_prefix(text, "ftrace: ") || strstr(text, name));
}

static const char *describe_errno(int err)
{
	if (err == ENOEXEC)
		return "it is for another kernel, or damaged";
	if (err == EKEYREJECTED || err == ENOKEY)
		return "it is not signed with a key that the kernel trusts";
	return strerror(err);
}

int report_refusal(int kmsg, const char *action, const char *name, int err)
{
	AUTO(strings_free) struct strings reasons = {};
	AUTO_FREE char *busy = err == EBUSY ? patch_in_transition() : NULL;
	struct kmsg_record record;

	if (busy && strcmp(busy, name))
		return fail(ST_BUSY, "cannot %s %s while %s is in transition; see 'klpctl why'",
			    action, name, busy);
	while (kmsg_next(kmsg, &record))
		if (explains_refusal(record.text, record.priority, name))
			strings_add(&reasons, record.text);
	note("the kernel refused to %s %s: %s", action, name, describe_errno(err));
	for (size_t i = 0; i < reasons.n; i++)
		note("  %s", reasons.v[i]);
	return ST_REFUSED;
}
