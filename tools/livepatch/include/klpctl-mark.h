/* SPDX-License-Identifier: GPL-2.0 */
/*
 * klpctl.mk includes this in every file of a patch that it compiles without tail calls. The core
 * trusts the section and does not check the code, so never include this file yourself.
 */
asm(".pushsection .klp.no_tail_calls, \"a\"\n"
	".byte 1\n"
	".popsection");
