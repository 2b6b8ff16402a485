// SPDX-License-Identifier: GPL-2.0
/*
 * Kconfig drops an option that the source does not have, or not in that form. A distribution's
 * patches add such options. So for a source that may lack them, the kernel's values are written
 * into the two files that kbuild and the compiler read.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/path.h"
#include "base/run.h"
#include "base/status.h"
#include "base/text.h"
#include "tree/configure.h"
#include "tree/words.h"

#define FOR_MAKE	"include/config/auto.conf"
#define FOR_C		"include/generated/autoconf.h"

/* True for options that only record tool versions. Any real effect shows in other options. */
static bool describes_a_tool(const char *name)
{
	return after_prefix(name, "RUSTC_") || ends_with(name, "_VERSION") ||
	       ends_with(name, "_VERSION_TEXT");
}

/* Debian leaves these out of the configuration in /boot. They change no code. */
static bool is_withheld(const char *name)
{
	return !strcmp(name, "BUILD_SALT") || !strcmp(name, "MODULE_SIG_ALL") ||
	       !strcmp(name, "MODULE_SIG_KEY") || !strcmp(name, "SYSTEM_TRUSTED_KEYS");
}

static void add_differences(const struct config *shipped, const struct config *ours,
			    const struct strings *names, struct strings *differing)
{
	for (size_t i = 0; i < names->n; i++) {
		const char *name = names->v[i];

		if (!describes_a_tool(name) && !is_withheld(name) &&
		    strcmp(config_value(shipped, name), config_value(ours, name)) &&
		    !strings_have(differing, name))
			strings_add(differing, name);
	}
}

/* List the options whose values in the build directory are not the kernel's. */
static int list_differences(const struct tree *tree, struct strings *differing)
{
	AUTO_FREE char *path = format("%s/%s", tree->build, tree->doubted ? FOR_MAKE : ".config");
	AUTO(config_free) struct config ours = {};
	int status = config_read(&ours, path);

	add_differences(&tree->config, &ours, &tree->config.names, differing);
	add_differences(&tree->config, &ours, &ours.names, differing);
	return status;
}

int check_configured(const struct tree *tree)
{
	AUTO(strings_free) struct strings differing = {};
	int status = list_differences(tree, &differing);
	const char *name;

	if (status || !differing.n)
		return status;
	name = differing.v[0];
	return fail(ST_OTHER_BASE,
		    "Linux %s has CONFIG_%s=%s, which this machine's tools cannot reproduce%s",
		    tree->release, name,
		    config_has(&tree->config, name) ? config_value(&tree->config, name) : "n",
		    strstr(name, "BTF") || strstr(name, "PAHOLE") ? ": install pahole" : "");
}

static void write_for_make(FILE *file, const struct config *config, const char *name)
{
	fprintf(file, "CONFIG_%s=%s\n", name, config_value(config, name));
}

static void write_for_c(FILE *file, const struct config *config, const char *name)
{
	const char *value = config_value(config, name);

	fprintf(file, "#undef CONFIG_%s\n#undef CONFIG_%s_MODULE\n", name, name);
	if (config_is_string(config, name))
		fprintf(file, "#define CONFIG_%s \"%s\"\n", name, value);
	else if (!strcmp(value, "y") || !strcmp(value, "m"))
		fprintf(file, "#define CONFIG_%s%s 1\n", name, *value == 'm' ? "_MODULE" : "");
	else if (*value)
		fprintf(file, "#define CONFIG_%s %s\n", name, value);
}

static int append_options(const struct tree *tree, const char *name, const struct strings *options,
			  void (*write_option)(FILE *, const struct config *, const char *))
{
	AUTO_FREE char *path = format("%s/%s", tree->build, name);
	FILE *file = fopen(path, "ae");

	for (size_t i = 0; file && i < options->n; i++)
		write_option(file, &tree->config, options->v[i]);
	return file && !fclose(file) ? ST_OK : fail_errno(errno, "write", path);
}

static int run_kconfig(const struct tree *tree)
{
	AUTO(strings_free) struct strings first = {}, second = {};
	AUTO(blob_free) struct blob output = {};

	split_blanks("make -s olddefconfig", &first);
	*APPEND(first.v, first.n) = format("O=%s", tree->build);
	tree_add_tool_args(tree, &first);
	tree_start_make(tree, &second);
	strings_add(&second, "syncconfig");
	if (run_program(&first, tree->source, &output) || run_program(&second, NULL, &output))
		return fail_with_output(ST_FAILED,
					"cannot configure the source, which needs bison and flex",
					&output);
	return ST_OK;
}

int configure(const struct tree *tree)
{
	AUTO(strings_free) struct strings differing = {};
	int status = run_kconfig(tree);

	if (!status && tree->doubted)
		status = list_differences(tree, &differing) ?:
			 append_options(tree, FOR_C, &differing, write_for_c) ?:
			 append_options(tree, FOR_MAKE, &differing, write_for_make);
	return status ?: check_configured(tree);
}
