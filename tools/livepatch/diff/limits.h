/* SPDX-License-Identifier: GPL-2.0 */
/* How much the diffs of one patch may hold. */
#ifndef KLPCTL_DIFF_LIMITS_H
#define KLPCTL_DIFF_LIMITS_H

#define DIFF_SIZE_MAX		((size_t)16 << 20)
#define SOURCE_SIZE_MAX		((size_t)64 << 20)
/* A file counts once for each diff that changes it. */
#define EDITS_MAX		10000
/* Of multipart mail. */
#define NESTING_MAX		8

#endif
