/* SPDX-License-Identifier: GPL-2.0 */
const char *library_word(void);
