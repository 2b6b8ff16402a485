// SPDX-License-Identifier: GPL-2.0
/* KUnit tests of the core's pure parts. Random cases are seeded, and checked against a model. */

#include <kunit/test.h>
#include <linux/kallsyms.h>
#include <linux/prandom.h>

#include "../core.h"
#include "split.h"

#define SEED		0x6b6c70
#define SPACE		200
#define MAX_RANGES	12
#define NR_SITES	8
#define NR_PATCHES	5

static void ranges_include_both_ends(struct kunit *test)
{
	struct klp_range store[2];
	struct klp_ranges set = { store };

	klp_ranges_sort(&set);
	KUNIT_EXPECT_NULL(test, klp_ranges_find(&set, 0));

	klp_ranges_add(&set, ULONG_MAX - 1, ULONG_MAX);
	klp_ranges_add(&set, 21, 20);
	klp_ranges_add(&set, 10, 20);
	klp_ranges_sort(&set);
	KUNIT_EXPECT_EQ(test, set.nr, 2);
	KUNIT_EXPECT_NULL(test, klp_ranges_find(&set, 9));
	KUNIT_EXPECT_PTR_EQ(test, klp_ranges_find(&set, 10), &store[0]);
	KUNIT_EXPECT_PTR_EQ(test, klp_ranges_find(&set, 20), &store[0]);
	KUNIT_EXPECT_NULL(test, klp_ranges_find(&set, 21));
	KUNIT_EXPECT_PTR_EQ(test, klp_ranges_find(&set, ULONG_MAX), &store[1]);
}

static void ranges_match_a_bitmap(struct kunit *test)
{
	struct rnd_state rnd;

	prandom_seed_state(&rnd, SEED);
	for (int round = 0; round < 300; round++) {
		struct klp_range store[MAX_RANGES];
		struct klp_ranges set = { store }, count = { };
		DECLARE_BITMAP(model, 2 * SPACE) = { };

		for (int n = prandom_u32_state(&rnd) % (MAX_RANGES + 1); n; n--) {
			u32 first = prandom_u32_state(&rnd) % SPACE;
			u32 len = 1 + prandom_u32_state(&rnd) % 40;

			klp_ranges_add(&set, first, first + len - 1);
			klp_ranges_add(&count, first, first + len - 1);
			bitmap_set(model, first, len);
		}
		KUNIT_ASSERT_EQ(test, count.nr, set.nr);
		klp_ranges_sort(&set);
		for (int addr = 0; addr < 2 * SPACE; addr++)
			KUNIT_ASSERT_EQ_MSG(test, !!klp_ranges_find(&set, addr),
					    test_bit(addr, model),
					    "round %d, address %d", round, addr);
	}
}

static void section_names(struct kunit *test)
{
	static const char *const bad[] = {
		"", ".rela.text", ".klp.rela.", ".klp.rela.ext4", ".klp.rela.ext4.",
		".klp.rela..text", ".klp.rela.a b.text", ".klp.rela.a/b.text",
		".klp.rela.a_name_that_is_longer_than_any_module_is_ever_allowed_to_have.text",
	};
	char object[MODULE_NAME_LEN];

	KUNIT_EXPECT_NULL(test, klp_parse_section(".klp.rela.ext4.text.ext4_attr_store", object));
	KUNIT_EXPECT_STREQ(test, &object[0], "ext4");
	KUNIT_EXPECT_NULL(test, klp_parse_section(".klp.rela.vmlinux..text", object));
	KUNIT_EXPECT_STREQ(test, &object[0], "vmlinux");
	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_NOT_NULL_MSG(test, klp_parse_section(bad[i], object), "%s", bad[i]);
}

static void symbol_names(struct kunit *test)
{
	static const char *const bad[] = {
		"printk", ".klp.sym.vmlinux", ".klp.sym.vmlinux.f", ".klp.sym.vmlinux.f,",
		".klp.sym.vmlinux.,0", ".klp.sym..f,0", ".klp.sym.vmlinux.f,-1",
		".klp.sym.vmlinux.f,+1", ".klp.sym.vmlinux.f,1x", ".klp.sym.vmlinux.f,1\n",
		".klp.sym.vmlinux.f,99999999999999999999", ".klp.sym.vmlinux.a\nb,0",
	};
	struct klp_sym_name parts;

	KUNIT_ASSERT_NULL(test, klp_parse_symbol(".klp.sym.btrfs.can_set.isra.3,12", &parts));
	KUNIT_EXPECT_STREQ(test, &parts.object[0], "btrfs");
	KUNIT_EXPECT_EQ(test, parts.len, strlen("can_set.isra.3"));
	KUNIT_EXPECT_MEMEQ(test, parts.name, "can_set.isra.3", parts.len);
	KUNIT_EXPECT_EQ(test, parts.sympos, 12);
	for (unsigned int i = 0; i < ARRAY_SIZE(bad); i++)
		KUNIT_EXPECT_NOT_NULL_MSG(test, klp_parse_symbol(bad[i], &parts), "%s", bad[i]);
}

static void name_limits(struct kunit *test)
{
	KUNIT_EXPECT_NULL(test, klp_name_error("abc", 4));
	KUNIT_EXPECT_NOT_NULL(test, klp_name_error("abcd", 4));
	KUNIT_EXPECT_NOT_NULL(test, klp_name_error("", 4));
	KUNIT_EXPECT_NOT_NULL(test, klp_name_error("..", 4));
	KUNIT_EXPECT_NOT_NULL(test, klp_name_error("\xe9", 4));
}

/* The cold part is named after the function, which sorts behind this in kallsyms. */
static klp_kunit_split_t klp_kunit_alias __alias(klp_kunit_split) __used;

static void note_caller(void *data)
{
	*(unsigned long *)data = _RET_IP_;
}

/* Whether the code that the core finds for @func includes the rare path of @split. */
static bool has_rare_path(struct kunit *test, unsigned long func, klp_kunit_split_t *split)
{
	struct klp_code code;
	unsigned long addr;
	bool inside;

	OPTIMIZER_HIDE_VAR(split);
	split(note_caller, &addr);
	KUNIT_ASSERT_EQ(test, klp_code_init(&code, NULL, func), 0);
	inside = addr - code.start <= code.size;
	for (unsigned int i = 0; i < code.nr_cold; i++)
		inside |= addr >= code.cold[i].first && addr <= code.cold[i].last;
	klp_code_free(&code);
	return inside;
}

static void vmlinux_code_has_its_own_cold_part(struct kunit *test)
{
	unsigned long first, second;

	KUNIT_ASSERT_NULL(test, klp_symbol_resolve(NULL, "klp_kunit_alias", 0, &first));
	KUNIT_ASSERT_NULL(test, klp_symbol_resolve(NULL, "klp_kunit_split", 2, &second));
	KUNIT_EXPECT_TRUE(test, has_rare_path(test, first, klp_kunit_split));
	KUNIT_EXPECT_FALSE(test, has_rare_path(test, first, klp_kunit_twin));
	KUNIT_EXPECT_TRUE(test, has_rare_path(test, second, klp_kunit_twin));
	KUNIT_EXPECT_FALSE(test, has_rare_path(test, second, klp_kunit_split));
}

/* The model is the list of enabled patches, bottom first. */
struct model {
	int order[NR_PATCHES];
	int nr;
};

struct world {
	struct list_head stack, sites;
	struct klp_site site[NR_SITES];
	struct klp_func_rec funcs[NR_PATCHES][NR_SITES];
	struct klp_patch_rec *patch[NR_PATCHES];
	u32 names[NR_PATCHES];
};

static unsigned long code_of(int patch, int site)
{
	return 0x1000 * (patch + 1) + site;
}

static struct world *world_create(struct kunit *test, struct rnd_state *rnd)
{
	struct world *world = kunit_kzalloc(test, sizeof(*world), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(test, world);
	INIT_LIST_HEAD(&world->stack);
	INIT_LIST_HEAD(&world->sites);
	for (int s = 0; s < NR_SITES; s++)
		list_add_tail(&world->site[s].node, &world->sites);

	for (int p = 0; p < NR_PATCHES; p++) {
		struct klp_patch_rec *patch;
		struct klp_object_rec *obj;

		patch = kunit_kzalloc(test, struct_size(patch, objs, 1), GFP_KERNEL);
		KUNIT_ASSERT_NOT_NULL(test, patch);
		patch->nr_objs = 1;
		patch->replace = prandom_u32_state(rnd) % 4 == 0;
		world->patch[p] = patch;

		obj = patch->objs;
		obj->funcs = world->funcs[p];
		/* Now and then, the object is a module that is not loaded. */
		obj->patched = prandom_u32_state(rnd) % 8;
		for (int s = 0; s < NR_SITES; s++) {
			if (prandom_u32_state(rnd) % 2)
				continue;
			obj->funcs[obj->nr_funcs].site = &world->site[s];
			obj->funcs[obj->nr_funcs++].code.start = code_of(p, s);
			world->names[p] |= obj->patched << s;
		}
	}
	return world;
}

static void expect_view(struct kunit *test, const struct world *world, u8 view,
			const struct model *model)
{
	for (int s = 0; s < NR_SITES; s++) {
		unsigned long code = 0;

		for (int i = 0; i < model->nr; i++) {
			if (world->names[model->order[i]] & BIT(s))
				code = code_of(model->order[i], s);
		}
		KUNIT_ASSERT_EQ(test, world->site[s].target[view], code);
	}
}

static struct model model_toggle(const struct model *from, int patch, bool enable, bool replace)
{
	struct model to = { };

	for (int i = 0; i < from->nr && !(enable && replace); i++) {
		if (from->order[i] != patch)
			to.order[to.nr++] = from->order[i];
	}
	if (enable)
		to.order[to.nr++] = patch;
	return to;
}

static void views_match_a_list(struct kunit *test)
{
	struct rnd_state rnd;

	prandom_seed_state(&rnd, SEED);
	for (int round = 0; round < 40; round++) {
		struct world *world = world_create(test, &rnd);
		struct model now = { };
		u8 view = 0;

		for (int step = 0; step < 50; step++) {
			int p = prandom_u32_state(&rnd) % NR_PATCHES;
			struct klp_patch_rec *patch = world->patch[p], *next;
			bool enable = !patch->in_view[view];
			struct model then = model_toggle(&now, p, enable, patch->replace);

			if (enable)
				list_add_tail(&patch->stack, &world->stack);
			klp_view_plan(&world->stack, patch, enable, !view);
			klp_view_resolve(&world->stack, &world->sites);
			expect_view(test, world, view, &now);
			expect_view(test, world, !view, &then);

			/* One in four is reversed. */
			if (prandom_u32_state(&rnd) % 4) {
				view = !view;
				now = then;
			}
			klp_view_settle(&world->stack, view);
			klp_view_resolve(&world->stack, &world->sites);
			expect_view(test, world, 0, &now);
			expect_view(test, world, 1, &now);

			list_for_each_entry_safe(patch, next, &world->stack, stack) {
				if (!patch->in_view[view])
					list_del(&patch->stack);
			}
		}
	}
}

static struct kunit_case klp_cases[] = {
	KUNIT_CASE(ranges_include_both_ends),
	KUNIT_CASE(ranges_match_a_bitmap),
	KUNIT_CASE(section_names),
	KUNIT_CASE(symbol_names),
	KUNIT_CASE(name_limits),
	KUNIT_CASE(vmlinux_code_has_its_own_cold_part),
	KUNIT_CASE(views_match_a_list),
	{ }
};

static struct kunit_suite klp_suite = {
	.name = "livepatch",
	.test_cases = klp_cases,
};

kunit_test_suite(klp_suite);
