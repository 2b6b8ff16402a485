/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What each function of the source does, from GCC's dump of it. Macros are expanded there and dead
 * branches of #if are gone, but nothing is inlined yet, and members have their names.
 */
#ifndef KLPCTL_DEBUG_GIMPLE_H
#define KLPCTL_DEBUG_GIMPLE_H

#include <stdbool.h>

#include "base/map.h"
#include "base/strings.h"
#include "elf/image.h"

/* The compiler's temporaries are replaced by their values, so equal source gives equal text. */
struct statement {
	char *target;	/* what is assigned, such as "ctx->count"; or NULL */
	char *callee;	/* the function that is called by name; or NULL */
	char *value;	/* the expression, the condition, or the arguments of @callee */
};

struct gimple_function {
	char *name;
	struct statement *statements;
	size_t n;
	struct map locals;	/* maps each parameter and automatic variable to its type */
	struct strings names;	/* the keys of @locals, starting with the parameters */
	size_t nparameters;
	const char *text, *end;	/* its dump; @text is NULL once that is parsed */
	size_t size;
};

struct gimple {
	struct gimple_function *functions;
	size_t n;
	struct map named;
};

#define for_each_statement(each, function) \
	for (const struct statement *(each) = (function)->statements; \
	     (each) && (each) < (function)->statements + (function)->n; (each)++)

/* @gimple points into @object. A function is parsed only when it is asked for. */
void gimple_open(struct gimple *gimple, const struct image *object);
void gimple_close(struct gimple *gimple);
/* Return the function called @name; or NULL if the unit does not both define and use it. */
const struct gimple_function *gimple_function(const struct gimple *gimple, const char *name);
/* List the functions whose dump has @text. Returns their number. */
size_t gimple_search(const struct gimple *gimple, const char *text,
		     const struct gimple_function ***list);

/*
 * Return the first mention in @text, which may be NULL, of the variable @name, or of the member
 * @name if that starts with a dot; or NULL.
 */
const char *find_mention(const char *text, const char *name);
/* True if the mention at @at of @text is within an operand whose address is taken. */
bool is_address_of(const char *text, const char *at);
/* Return the function that @statement calls, or whose result it assigns; or NULL. */
char *called_by(const struct statement *statement);
bool same_statement(const struct statement *a, const struct statement *b);
/* Return the variable that the expression @text starts from: "ctx" for "(long) &ctx->wqh.lock". */
char *base_of(const char *text);
/* Return what the first operand in @text ends with, as find_mention() takes it: ".lock" above. */
char *last_name_of(const char *text);
/* True for the name of a function that returns new memory. */
bool is_allocator(const char *name);

#endif
