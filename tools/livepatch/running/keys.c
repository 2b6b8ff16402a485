// SPDX-License-Identifier: GPL-2.0
/* Searching the kernel's keyrings for a signer, by the same ID as the module loader does. */
#include <errno.h>
#include <linux/keyctl.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/file.h"
#include "base/macros.h"
#include "base/memory.h"
#include "base/text.h"
#include "base/unknown.h"
#include "elf/signer.h"
#include "running/keys.h"

static bool file_has(const char *path, const char *word)
{
	AUTO_FREE char *text = file_text(path);

	return text && strstr(text, word);
}

const char *why_signatures_count(void)
{
	static const char lockdown[] = "/sys/kernel/security/lockdown";

	if (file_has("/sys/module/module/parameters/sig_enforce", "Y"))
		return "enforces signatures";
	if (file_has(lockdown, "[integrity]") || file_has(lockdown, "[confidentiality]"))
		return "is locked down";
	return NULL;
}

/* Return the number of the kernel's keyring @name, or 0. No user can make one with such a name. */
static int find_keyring(const char *name)
{
	AUTO_FREE char *keys = file_text("/proc/keys");
	AUTO_FREE char *wanted = format("%s:", name);

	for (char *rest = keys, *line; (line = strsep(&rest, "\n"));) {
		char type[16], description[64];
		unsigned int number;

		if (sscanf(line, "%x %*s %*s %*s %*s %*s %*s %15s %63s", &number, type,
			   description) == 3 && !strcmp(type, "keyring") &&
		    !strcmp(description, wanted))
			return number;
	}
	return 0;
}

/* Returns 0 or an errno. */
static int search(int keyring, const char *id)
{
	AUTO_FREE char *exactly = format("ex:%s", id);
	long key = syscall(SYS_keyctl, KEYCTL_SEARCH, keyring, "asymmetric", exactly, 0);

	return key < 0 ? errno : 0;
}

/*
 * Not even root may get hold of a system key, so a match is refused with EACCES. A keyring that may
 * not be searched gives the same, which a search for a key that cannot exist tells apart.
 */
static long keyring_has(const char *name, const char *id)
{
	int keyring = find_keyring(name), err;

	if (!keyring)
		return 0;
	err = search(keyring, id);
	if (err == ENOKEY)
		return 0;
	return !err || (err == EACCES && search(keyring, "00") == ENOKEY) ? 1 : UNKNOWN;
}

long signer_is_enrolled(const struct image *module)
{
	/* The second one leads to the machine owner's keys too, if the kernel trusts those. */
	static const char * const trusted[] = {
		".builtin_trusted_keys", ".secondary_trusted_keys"
	};
	AUTO_FREE char *id = signer_id(module);
	bool sure = id && find_keyring(trusted[0]);

	for (size_t i = 0; id && i < ARRAY_SIZE(trusted); i++) {
		long found = keyring_has(trusted[i], id);

		if (found == 1)
			return 1;
		sure &= !found;
	}
	/* Some kernels also accept the firmware's keys, and nothing shows which do. */
	return sure && !keyring_has(".platform", id) ? 0 : UNKNOWN;
}

char *why_signature_fails(const struct image *module)
{
	const char *why = why_signatures_count();

	if (why && !module->is_signed)
		return format("it is not signed, and this kernel %s", why);
	if (why && !signer_is_enrolled(module))
		return format("the key that signed it is not enrolled, and this kernel %s", why);
	return NULL;
}
