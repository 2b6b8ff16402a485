// SPDX-License-Identifier: GPL-2.0
/*
 * One record for each patched function, and the ftrace handler that reads them.
 *
 * What ftrace does at a site follows from its two targets: nothing if both are
 * 0, a jump if they are the same, and otherwise a call to the handler. The
 * functions at the end bring ftrace in line, for all sites in one batch.
 */

#include <linux/ftrace_redirect.h>
#include <linux/hashtable.h>

#include "arch.h"
#include "host.h"

/* As many buckets as ftrace's own filter has at most. */
#define KLP_SITE_HASH_BITS	12

/* A BPF trampoline that is being changed makes each try sleep for a millisecond or more. */
#define KLP_HOOK_TRIES		2000

static DEFINE_HASHTABLE(klp_site_table, KLP_SITE_HASH_BITS);
static LLIST_HEAD(klp_dead_sites);

/* Room for the address of every site, so that no batch needs memory. Under klp_mutex. */
static unsigned long *klp_batch;
static unsigned int klp_batch_room, klp_nr_sites;

static bool klp_direct_jump __ro_after_init = IS_ENABLED(CONFIG_LIVEPATCH_DIRECT_JUMP);
#ifdef CONFIG_LIVEPATCH_DIRECT_JUMP
module_param_named(direct_jump, klp_direct_jump, bool, 0444);
#endif

static __always_inline struct hlist_head *klp_site_bucket(unsigned long ip)
{
	return &klp_site_table[hash_long(ip, KLP_SITE_HASH_BITS)];
}

/* The caller holds klp_mutex, or has preemption off. */
static __always_inline struct klp_site *klp_site_find(unsigned long ip)
{
	struct klp_site *site;

	hlist_for_each_entry_rcu_notrace(site, klp_site_bucket(ip), hash) {
		if (site->ip == ip)
			return site;
	}
	return NULL;
}

/*
 * This calls nothing that can be patched, but for klp_task_entering(), which
 * guards itself. So it needs no recursion check, and never skips a call.
 */
static void notrace klp_ftrace_handler(unsigned long ip, unsigned long parent_ip,
				       struct ftrace_ops *ops, struct ftrace_regs *fregs)
{
	struct klp_site *site;
	unsigned long target;

	/* A kprobe that sends the call elsewhere wins, whether it runs after us or has run. */
	if (unlikely(klp_resume_address(fregs) - ip > MCOUNT_INSN_SIZE))
		return;

	/* With preemption off, the site is not freed and no one else changes this task's view. */
	preempt_disable_notrace();
	site = klp_site_find(ip);
	if (likely(site)) {
		if (unlikely(raw_atomic_read(&current->klp.pending)) &&
		    READ_ONCE(site->target[0]) != READ_ONCE(site->target[1]))
			klp_task_entering(ip);
		target = READ_ONCE(site->target[READ_ONCE(current->klp.view)]);
		if (target)
			klp_resume_at(fregs, target);
	}
	preempt_enable_notrace();
}

static unsigned long klp_jump_target(unsigned long ip)
{
	guard(preempt)();
	return klp_jump_entry(klp_site_find(ip)->jump);
}

static struct ftrace_redirect klp_redirect = {
	.ops.func = klp_ftrace_handler,
	.ops.flags = FTRACE_OPS_FL_SAVE_ARGS | FTRACE_OPS_FL_IPMODIFY | FTRACE_OPS_FL_PERMANENT,
	.jump_target = klp_jump_target,
};

/* The ftrace call at the start of @code, or 0. One further in is an overridden weak function's. */
static unsigned long klp_entry_ip(const struct klp_code *code)
{
	unsigned long reach = min_t(unsigned long, code->size - 1, KLP_ENTRY_REACH);
	unsigned long ip = ftrace_location_range(code->start, code->start + reach);

	return ip >= code->start ? ip : 0;
}

static bool klp_batch_reserve(void)
{
	unsigned int room = 2 * klp_nr_sites + 16;
	unsigned long *batch;

	if (klp_nr_sites < klp_batch_room)
		return true;
	batch = kvmalloc_array(room, sizeof(*batch), GFP_KERNEL);
	if (!batch)
		return false;
	kvfree(klp_batch);
	klp_batch = batch;
	klp_batch_room = room;
	return true;
}

static struct klp_site *klp_site_create(unsigned long ip, const struct klp_where *where)
{
	struct klp_site *site = kzalloc(sizeof(*site), GFP_KERNEL);

	if (!site || !klp_batch_reserve()) {
		kfree(site);
		return ERR_PTR(klp_refuse(-ENOMEM, where, "out of memory"));
	}
	site->ip = ip;
	klp_nr_sites++;
	list_add_tail(&site->node, &klp_sites);
	hlist_add_head_rcu(&site->hash, klp_site_bucket(ip));
	return site;
}

/* Find or make the site of the function at @addr, whose object has the symbols @tab. */
struct klp_site *klp_site_get(const struct klp_symtab *tab, unsigned long addr,
			      const struct klp_where *where)
{
	struct klp_site *site;
	struct klp_code code;
	unsigned long ip;
	int err;

	lockdep_assert_held(&klp_mutex);

	err = klp_code_init(&code, tab, addr);
	if (err == -ENOMEM)
		return ERR_PTR(klp_refuse(err, where, "out of memory"));

	ip = err ? 0 : klp_entry_ip(&code);
	if (!ip)
		site = ERR_PTR(klp_refuse(-EINVAL, where, "ftrace cannot hook it"));
	else
		site = klp_site_find(ip) ?: klp_site_create(ip, where);
	if (!IS_ERR(site) && !site->users++)
		swap(site->old, code);
	klp_code_free(&code);
	return site;
}

static void klp_free_sites_work_fn(struct work_struct *work)
{
	struct llist_node *dead = llist_del_all(&klp_dead_sites);
	struct klp_site *site, *next;

	if (!dead)
		return;
	/*
	 * The handler reads a site with preemption off. The rude grace period covers code that
	 * RCU does not watch, and may return at once on an architecture that traces no such code.
	 */
	synchronize_rcu();
	synchronize_rcu_tasks_rude();
	llist_for_each_entry_safe(site, next, dead, dead)
		kfree(site);
}

static DECLARE_WORK(klp_free_sites_work, klp_free_sites_work_fn);

void klp_site_put(struct klp_site *site)
{
	lockdep_assert_held(&klp_mutex);

	/* Only a dead ftrace leaves an unused site hooked. */
	if (--site->users || site->hooked)
		return;

	hlist_del_rcu(&site->hash);
	list_del(&site->node);
	klp_code_free(&site->old);
	if (llist_add(&site->dead, &klp_dead_sites))
		queue_work(KLP_UNBOUND_WQ, &klp_free_sites_work);

	if (!--klp_nr_sites) {
		kvfree(klp_batch);
		klp_batch = NULL;
		klp_batch_room = 0;
	}
}

static bool klp_site_needed(const struct klp_site *site)
{
	return site->target[0] || site->target[1];
}

static bool klp_needs_hook(const struct klp_site *site)
{
	return !site->hooked && klp_site_needed(site);
}

static bool klp_needs_unhook(const struct klp_site *site)
{
	return site->hooked && !klp_site_needed(site);
}

static bool klp_needs_demotion(const struct klp_site *site)
{
	return site->jump && (site->target[0] != site->jump || klp_site_affected(site));
}

static bool klp_needs_promotion(const struct klp_site *site)
{
	return site->hooked && !site->jump && klp_site_needed(site) && !klp_site_affected(site) &&
	       klp_jump_reaches(site->ip, site->target[0]);
}

/* Fill klp_batch with the sites that @needs picks, and count them. */
static unsigned int klp_batch_fill(bool (*needs)(const struct klp_site *site))
{
	struct klp_site *site;
	unsigned int nr = 0;

	lockdep_assert_held(&klp_mutex);

	list_for_each_entry(site, &klp_sites, node) {
		if (needs(site))
			klp_batch[nr++] = site->ip;
	}
	return nr;
}

/* Turn each jump that no longer matches both targets back into a call of the handler. */
static int klp_sites_demote(void)
{
	unsigned int nr = klp_batch_fill(klp_needs_demotion);
	int err = nr ? ftrace_redirect_set_jumps(klp_batch, nr, false) : 0;

	if (nr)
		klp_sync_sites();
	while (!err && nr--)
		klp_site_find(klp_batch[nr])->jump = 0;
	return err;
}

/* Set the targets from the stack of patches, and make every site follow them. */
int klp_sites_arm(void)
{
	unsigned int nr, tries = KLP_HOOK_TRIES;
	int err;

	klp_view_resolve(&klp_patch_stack, &klp_sites);
	err = ftrace_is_dead() ? -ENODEV : klp_sites_demote();
	nr = klp_batch_fill(klp_needs_hook);
	if (err || !nr)
		return err;

	do {
		err = ftrace_redirect_add(&klp_redirect, klp_batch, nr);
	} while (err == -EAGAIN && --tries);
	klp_sync_sites();

	while (!err && nr--)
		klp_site_find(klp_batch[nr])->hooked = true;
	return err;
}

/* Set the targets likewise, and unhook the sites that have none. Only a dead ftrace fails. */
int klp_sites_disarm(void)
{
	unsigned int nr;
	int err;

	klp_view_resolve(&klp_patch_stack, &klp_sites);
	err = klp_sites_demote();
	nr = klp_batch_fill(klp_needs_unhook);
	if (!err && nr)
		err = ftrace_redirect_remove(&klp_redirect, klp_batch, nr);
	while (!err && nr--)
		klp_site_find(klp_batch[nr])->hooked = false;
	return err;
}

/* Turn the call of the handler into a jump, at each site whose two targets are the same. */
void klp_sites_promote(void)
{
	unsigned int nr = klp_direct_jump ? klp_batch_fill(klp_needs_promotion) : 0;

	for (unsigned int i = 0; i < nr; i++) {
		struct klp_site *site = klp_site_find(klp_batch[i]);

		site->jump = site->target[0];
	}
	/* After a failure any of them may jump, so we go on as if they all did. */
	if (nr)
		ftrace_redirect_set_jumps(klp_batch, nr, true);
}
