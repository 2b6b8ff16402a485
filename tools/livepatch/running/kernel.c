// SPDX-License-Identifier: GPL-2.0
/* The running kernel's release, build ID and livepatch support. */
#include <fcntl.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/message.h"
#include "base/modname.h"
#include "base/status.h"
#include "base/text.h"
#include "elf/image.h"
#include "running/kernel.h"

int check_kernel(void)
{
	if (access(LIVEPATCH_DIR, F_OK))
		return fail(ST_UNSUPPORTED, "this kernel cannot be patched live: there is no %s",
			    LIVEPATCH_DIR);
	return ST_OK;
}

int check_root(const char *action)
{
	return check_kernel() ?: geteuid() ? fail(ST_NEEDS_ROOT, "%s needs root", action) : ST_OK;
}

bool is_stock_kernel(void)
{
	return access(PARAMETERS_DIR "/deadline_ms", F_OK);
}

const char *running_release(void)
{
	static struct utsname names;

	uname(&names);
	return names.release;
}

char *loaded_build_id(const char *object)
{
	AUTO_FREE char *path = format("/sys/module/%s/notes/.note.gnu.build-id", object);
	int fd = open(strcmp(object, VMLINUX) ? path : "/sys/kernel/notes", O_RDONLY | O_CLOEXEC);
	char notes[4096];
	ssize_t size = read(fd, notes, sizeof(notes));

	close_at(&fd);
	return size > 0 ? build_id_in_notes(notes, size) : NULL;
}
