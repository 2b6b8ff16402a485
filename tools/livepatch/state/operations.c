// SPDX-License-Identifier: GPL-2.0
/*
 * The kernel names these operations consistently, so a callee's name says what it may be. If the
 * unit has the callee's source, a get or a put must also come down to a counter there.
 */
#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "state/operations.h"

#define WORD(words)	"?(*_)@(" words ")?(_*)"
#define COUNTERS	"*(_)@(refcount|kref|atomic|atomic64|percpu_ref|lockref|rcuref|local)_*"
/* These get and put data, and not references. */
#define ACCESSORS	"*(_)@(nla_*|nlmsg_*|skb_put*|seq_*|ktime_*|get_random*|*_user*|put_cmsg*)"
#define VERBS		"@(get|put|hold|inc|dec|grab|free|release|drop|and|test|try|" \
			"?(un)@(ref|pin|lock|register))"
#define DEPTH_MAX	4

static const struct {
	const char *pattern;
	enum resource resource;
	bool releases;
} names[] = {
	{ "*(_)@(mutex_init|raw_spin_lock_init|spinlock_check|rwlock_init)", RESOURCE_SETUP },
	{ "*(_)@(init_work|init_timer_key|timer_init_key|hrtimer_@(init|setup))", RESOURCE_SETUP },
	{ "*(_)@(init_rwsem|init_completion|init_waitqueue_head|xa_init*)", RESOURCE_SETUP },
	{ "*(_)@(INIT_LIST_HEAD|INIT_HLIST_NODE|skb_queue_head_init)", RESOURCE_SETUP },
	{ "@(refcount_set|kref_init)", RESOURCE_SETUP },
	{ WORD("unlock|up_read|up_write"), RESOURCE_LOCK, true },
	{ "@(release_sock|up|preempt_enable|local_bh_enable)", RESOURCE_LOCK, true },
	{ WORD("lock|trylock|down_read|down_write"), RESOURCE_LOCK },
	{ "@(down|preempt_disable|local_bh_disable)", RESOURCE_LOCK },
	{ WORD("unregister|deregister"), RESOURCE_REGISTRATION, true },
	{ WORD("register"), RESOURCE_REGISTRATION },
	{ "?(h)list_del*", RESOURCE_LIST_ENTRY, true },
	{ "?(h)list_add*", RESOURCE_LIST_ENTRY },
	{ "@(kfree*(_sensitive|_const)|kvfree|vfree|free_percpu|kmem_cache_free)", RESOURCE_MEMORY,
	  true },
	{ WORD("put|dec|unref|unpin|dput|fput|iput|mntput|free|release|drop"), RESOURCE_REFERENCE,
	  true },
	{ WORD("get|hold|inc|ref|grab|pin|dget|fget|igrab|ihold|mntget"), RESOURCE_REFERENCE },
};

static bool matches(const char *pattern, const char *text)
{
	return !fnmatch(pattern, text, FNM_EXTMATCH);
}

static bool classify(const char *callee, struct operation *operation)
{
	if (matches(ACCESSORS, callee) || matches("lock@(dep|_is_held|_acquire|_release)*", callee))
		return false;
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		if (matches(names[i].pattern, callee)) {
			operation->resource = names[i].resource;
			operation->releases = names[i].releases;
			return true;
		}
	}
	return false;
}

static const char *last_argument_of(const struct statement *s)
{
	const char *comma = strrchr(s->value, ',');

	return comma ? comma + 1 : s->value;
}

/* Return the member or variable whose address is the first argument of @s; or NULL. */
static char *addressed_by(const struct statement *s)
{
	return after_prefix(s->value, "(&") ? last_name_of(s->value) : NULL;
}

/* Follow the get or put @s to its counter, and set @place. Returns false if it has none. */
static bool find_counter(const struct gimple *source, const struct statement *s, bool releases,
			 char **place, int depth)
{
	const struct gimple_function *callee = gimple_function(source, s->callee);

	*place = *place ?: addressed_by(s);
	if (!callee || matches(COUNTERS, s->callee))
		return true;
	for_each_statement(inner, callee) {
		struct operation each;

		if (depth < DEPTH_MAX && inner->callee && classify(inner->callee, &each) &&
		    each.resource == RESOURCE_REFERENCE && each.releases == releases &&
		    find_counter(source, inner, releases, place, depth + 1))
			return true;
	}
	return false;
}

bool operation_of(const struct gimple *source, const struct statement *s,
		  struct operation *operation)
{
	AUTO_FREE char *origin = s->target ? called_by(s) : NULL;

	*operation = (struct operation){};
	if (is_allocator(origin) && strstr(s->target, "->")) {
		*operation = (struct operation){
			RESOURCE_MEMORY, false, format("%s", origin), last_name_of(s->target),
			base_of(s->target),
		};
		return true;
	}
	if (!s->callee || !classify(s->callee, operation))
		return false;
	if (operation->resource == RESOURCE_MEMORY)
		operation->place = last_name_of(last_argument_of(s));
	else if (operation->resource != RESOURCE_REFERENCE)
		operation->place = addressed_by(s);
	if (operation->resource == RESOURCE_REFERENCE &&
	    !find_counter(source, s, operation->releases, &operation->place, 0)) {
		operation_free(operation);
		return false;
	}
	operation->callee = format("%s", s->callee);
	operation->object = base_of(s->value);
	return true;
}

void operation_free(struct operation *operation)
{
	free(operation->callee);
	free(operation->place);
	free(operation->object);
	*operation = (struct operation){};
}

/* True if the names have a word in common that is not the verb, as sock_hold and sock_put do. */
static bool share_a_noun(const char *a, const char *b)
{
	AUTO_FREE char *words = format("%s", a);

	for (char *rest = words, *word; (word = strsep(&rest, "_"));) {
		AUTO_FREE char *pattern = format(WORD("%s"), word);

		if (*word && !matches(VERBS, word) && matches(pattern, b))
			return true;
	}
	return false;
}

bool may_be_same_resource(const struct operation *a, const struct operation *b)
{
	if (a->resource != b->resource)
		return false;
	if (a->place && b->place)
		return !strcmp(a->place, b->place);
	if (a->resource > RESOURCE_REGISTRATION)
		return false;
	/* The last test pairs dget with dput, and igrab with iput. */
	return share_a_noun(a->callee, b->callee) ||
	       (a->resource == RESOURCE_REFERENCE &&
		((*a->object && !strcmp(a->object, b->object)) ||
		 (!strchr(a->callee, '_') && !strchr(b->callee, '_') && *a->callee == *b->callee)));
}
