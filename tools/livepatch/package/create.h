/* SPDX-License-Identifier: GPL-2.0 */
/* Making a Debian package from patch files. */
#ifndef KLPCTL_PACKAGE_CREATE_H
#define KLPCTL_PACKAGE_CREATE_H

/*
 * Package the @n patches at @paths, and print the package's path. @version defaults to that of the
 * last patch. @output is a .deb file or a directory, and defaults to the current directory.
 */
int create_package(char * const *paths, int n, const char *version, const char *output);

#endif
