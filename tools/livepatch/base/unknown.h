/* SPDX-License-Identifier: GPL-2.0 */
/* A number or truth value that this kernel, this user or this file cannot tell. */
#ifndef KLPCTL_BASE_UNKNOWN_H
#define KLPCTL_BASE_UNKNOWN_H

#define UNKNOWN (-1L)

#endif
