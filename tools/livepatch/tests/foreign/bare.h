/* SPDX-License-Identifier: GPL-2.0 */
/* Just enough of the kernel's headers to make a file look like a module. None is ever loaded. */
#ifndef BARE_H
#define BARE_H

#define attribute(...) __attribute((__VA_ARGS__))
#define USED attribute(used)

#define MODINFO(key, value) \
	static const char info_##key[] attribute(used, section(".modinfo")) = #key "=" value

/* A build ID note: the bytes 1 to 8, three zeros, and @last. */
#define BUILD_ID(last)							\
	asm(".pushsection .note.gnu.build-id, \"a\", @note\n"		\
	    ".balign 4\n.long 4, 12, 3\n.asciz \"GNU\"\n"		\
	    ".byte 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0, " #last "\n.popsection")

struct klp_func {
	const char *old_name;
	void *new_func;
	unsigned long old_sympos;
};

struct klp_object {
	const char *name;
	struct klp_func *funcs;
	void *callbacks[5];
};

struct klp_state {
	unsigned long id;
	unsigned int version;
	void *data;
};

struct klp_patch {
	void *mod;
	struct klp_object *objs;
	struct klp_state *states;
	char replace;
};

#endif
