/* SPDX-License-Identifier: GPL-2.0 */
/*
 * klpctl.mk puts this in front of each file of a patch that it compiles with no
 * tail calls. The core takes the section at its word, so never include it yourself.
 */
asm(".pushsection .klp.no_tail_calls, \"a\"\n"
	".byte 1\n"
	".popsection");
