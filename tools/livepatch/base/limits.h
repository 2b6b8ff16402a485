/* SPDX-License-Identifier: GPL-2.0 */
/* The limits on klpctl's own files. Documentation/livepatch/boot.rst states them. */
#ifndef KLPCTL_BASE_LIMITS_H
#define KLPCTL_BASE_LIMITS_H

/* An index, a package's record or rejections, and the pending change. */
#define RECORD_BYTES_MAX	(1024 << 10)
#define MANIFEST_BYTES_MAX	(64 << 10)
/* The store's "format" and "boot" files. */
#define FORMAT_BYTES_MAX	1024
/* The patches that are installed for one release. */
#define INSTALLED_MAX		256
/* One line of the history's journal, and the size at which a new file is begun. */
#define EVENT_BYTES_MAX		(256 << 10)
#define JOURNAL_BYTES_MAX	(16 << 20)

#endif
