// SPDX-License-Identifier: GPL-2.0
/* Detecting a chroot or a container. Both see the host's kernel, and often its release too. */
#include <stdbool.h>
#include <stddef.h>
#include <sys/stat.h>

#include "running/confined.h"

/* The initial namespaces have fixed inode numbers: see the kernel's proc_ns.h. */
#define FIRST_USER_NS	0xEFFFFFFDU
#define FIRST_PID_NS	0xEFFFFFFCU

/*
 * True if the namespace at @path is not the initial one. The file is missing if it is not
 * configured.
 */
static bool is_nested(const char *path, ino_t first)
{
	struct stat st;

	return !stat(path, &st) && st.st_ino != first;
}

const char *chroot_or_container(void)
{
	struct stat own, init;

	if (is_nested("/proc/self/ns/pid", FIRST_PID_NS) ||
	    is_nested("/proc/self/ns/user", FIRST_USER_NS))
		return "this is a container";
	if (stat("/", &own) || stat("/proc/1/root", &init))
		return "this may be a chroot, as /proc/1/root cannot be read";
	if (own.st_dev != init.st_dev || own.st_ino != init.st_ino)
		return "this is a chroot";
	return NULL;
}
