// SPDX-License-Identifier: GPL-2.0
/* An errno says little. The kernel's own reason for a refusal is in its log. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

#include "base/macros.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/status.h"
#include "base/strings.h"
#include "base/text.h"
#include "loaded/state.h"
#include "running/kmsg.h"

int kmsg_open(void)
{
	int fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (fd >= 0)
		lseek(fd, 0, SEEK_END);
	return fd;
}

/* A record is "PRIORITY,NUMBER,...;TEXT\n", and perhaps further lines. EPIPE marks a gap. */
bool kmsg_next(int kmsg, struct record *record)
{
	ssize_t n;

	while ((n = read(kmsg, record->raw, RECORD_MAX)) > 0 || (n && errno == EPIPE)) {
		record->raw[n > 0 ? n : 0] = 0;
		record->raw[strcspn(record->raw, "\n")] = 0;
		record->text = strchr(record->raw, ';');
		if (!record->text)
			continue;
		record->text++;
		if (sscanf(record->raw, "%d,%ld", &record->priority, &record->number) == 2 &&
		    !LOG_FAC(record->priority))
			return true;
	}
	return false;
}

static bool is_reason(const char *text, int priority, const char *name)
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

static const char *describe(int err)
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
	struct record record;

	if (busy && strcmp(busy, name))
		return fail(ST_BUSY, "cannot %s %s while %s is in transition; see 'klpctl why'",
			    action, name, busy);
	while (kmsg_next(kmsg, &record))
		if (is_reason(record.text, record.priority, name))
			strings_add(&reasons, record.text);
	note("the kernel refused to %s %s: %s", action, name, describe(err));
	for (size_t i = 0; i < reasons.n; i++)
		note("  %s", reasons.v[i]);
	return ST_REFUSED;
}
