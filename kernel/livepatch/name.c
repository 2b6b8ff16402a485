// SPDX-License-Identifier: GPL-2.0
/* Names that come from a patch: checking them, taking them apart, and quoting them. */

#include <linux/ctype.h>

#include "core.h"

#define KLP_SYM_PREFIX	".klp.sym."

/**
 * klp_refuse - log the one line that says why something is refused
 * @err: the error to return
 * @where: what is refused
 * @fmt: the cause, without a newline
 *
 * Return: @err
 */
int klp_refuse(int err, const struct klp_where *where, const char *fmt, ...)
{
	struct va_format cause = { .fmt = fmt };
	va_list args;

	va_start(args, fmt);
	cause.va = &args;
	pr_err("patch '%*pEhp'%s%*pEhp%s%*pEhp%s: %pV\n", KLP_QUOTE(where->patch),
	       where->object ? ": object '" : "", KLP_QUOTE(where->object),
	       where->function ? "': function '" : "", KLP_QUOTE(where->function),
	       where->object ? "'" : "", &cause);
	va_end(args);
	return err;
}

static const char *klp_text_error(const char *text, size_t len, size_t size)
{
	if (!len)
		return "the name is empty";
	if (len >= size)
		return "the name is too long";
	for (size_t i = 0; i < len; i++) {
		if (!isascii(text[i]) || !isgraph(text[i]) || text[i] == '/')
			return "the name has a space, a slash or an unprintable byte";
	}
	return NULL;
}

/* Why @name cannot go into a buffer of @size bytes, sysfs and the log; NULL if it can. */
const char *klp_name_error(const char *name, size_t size)
{
	if (!strcmp(name, ".") || !strcmp(name, ".."))
		return "the name is that of a directory";
	return klp_text_error(name, strnlen(name, size), size);
}

/* Take "object." off the front of *@name. */
static const char *klp_parse_object(const char **name, char object[MODULE_NAME_LEN])
{
	size_t len = strcspn(*name, ".");

	if (klp_text_error(*name, len, MODULE_NAME_LEN))
		return "its object name is empty, too long or unprintable";
	if (!(*name)[len] || !(*name)[len + 1])
		return "nothing follows its object name";
	memcpy(object, *name, len);
	object[len] = '\0';
	*name += len + 1;
	return NULL;
}

/* Parse ".klp.rela.object.section". Return what is wrong with it, or NULL. */
const char *klp_parse_section(const char *name, char object[MODULE_NAME_LEN])
{
	if (!strstarts(name, KLP_RELA_PREFIX))
		return "its name does not start with " KLP_RELA_PREFIX;
	name += strlen(KLP_RELA_PREFIX);
	return klp_parse_object(&name, object);
}

/* Parse ".klp.sym.object.name,sympos". Return what is wrong with it, or NULL. */
const char *klp_parse_symbol(const char *name, struct klp_sym_name *parts)
{
	const char *error, *comma;

	if (!strstarts(name, KLP_SYM_PREFIX))
		return "its name does not start with " KLP_SYM_PREFIX;
	name += strlen(KLP_SYM_PREFIX);
	error = klp_parse_object(&name, parts->object);
	if (error)
		return error;

	comma = strrchr(name, ',');
	if (!comma || comma[1 + strspn(comma + 1, "0123456789")] ||
	    kstrtoul(comma + 1, 10, &parts->sympos))
		return "its name does not end in a comma and a position";
	parts->name = name;
	parts->len = comma - name;
	return klp_text_error(name, parts->len, KSYM_NAME_LEN);
}
