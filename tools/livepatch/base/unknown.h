/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The value of a number or boolean that is not available from this kernel or file, or to this user.
 */
#ifndef KLPCTL_BASE_UNKNOWN_H
#define KLPCTL_BASE_UNKNOWN_H

#define UNKNOWN (-1L)

#endif
