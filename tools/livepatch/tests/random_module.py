# SPDX-License-Identifier: GPL-2.0
"""Write the module of random-edits.sh, with the random edits of one case or with none.

usage: random_module.py DIR [SEED NUMBER]

A read of /proc/subject prints the same in the rebuilt module as in the patched one, provided that
both were read as often. What an edit adds acts only once the parameter "phase" is set.
"""

import random
import re
import sys
from pathlib import Path

MAIN = """\
#include <linux/module.h>
#include <linux/once.h>
#include <linux/proc_fs.h>
#include <linux/random.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

struct account {
	int owner;
	int balance;
	long serial;
};

struct ops {
	int (*step)(int value);
	int weight;
};

int library_value(void);
int relay(struct seq_file *m);

static int phase;
module_param(phase, int, 0644);

static int reads;
static u64 secret;
static struct account *account;
static const char *label = "none";
static const struct ops *chosen;
static const short factors[] = { 2, 3, 5, 7 };
/* more */

static int add_one(int value)
{
	return value + 1;
}

static int add_two(int value)
{
	return value + 2;
}

static const struct ops first_ops = { add_one, 10 };
static const struct ops second_ops = { add_two, 20 };

static noinline int next_ticket(void)
{
	static int ticket = 100;

	return ++ticket;
}

static noinline bool has_secret(void)
{
	get_random_once(&secret, sizeof(secret));
	return secret;
}

static noinline void remember(void)
{
	WRITE_ONCE(label, "seen");
	WRITE_ONCE(chosen, reads & 1 ? &second_ops : &first_ops);
}

static int show(struct seq_file *m, void *v)
{
	const struct ops *ops = READ_ONCE(chosen);

	reads++;
	account->balance += 3;
	seq_printf(m, "%d %d %d ", reads, next_ticket(), has_secret());
	seq_printf(m, "%d %d %ld ", account->owner, account->balance, account->serial);
	seq_printf(m, "%s %d %d ", READ_ONCE(label), ops->step(reads), ops->weight);
	seq_printf(m, "%d %d ", factors[reads % ARRAY_SIZE(factors)], library_value());
	/* shown */
	remember();
	return relay(m);
}

static int __init subject_init(void)
{
	account = kzalloc(sizeof(*account), GFP_KERNEL);
	if (!account)
		return -ENOMEM;
	account->owner = 42;
	account->serial = 7;
	chosen = &first_ops;
	return proc_create_single("subject", 0444, NULL, show) ? 0 : -ENOMEM;
}
module_init(subject_init);

static void __exit subject_exit(void)
{
	remove_proc_entry("subject", NULL);
	kfree(account);
}
module_exit(subject_exit);

MODULE_DESCRIPTION("Code for random edits");
MODULE_LICENSE("GPL");
"""

LIB = """\
#include <linux/seq_file.h>

int library_value(void);
int finish(struct seq_file *m, long *out);
int relay(struct seq_file *m);

static int calls;

int library_value(void)
{
	return ++calls;
}

noinline __no_sanitize_address int finish(struct seq_file *m, long *out)
{
	seq_puts(m, "end\\n");
	return 0;
}

__no_sanitize_address int relay(struct seq_file *m)
{
	long out;

	return finish(m, &out);
}
"""


class Module:
    def __init__(self, rng):
        self.rng = rng
        self.files = {"main.c": MAIN, "lib.c": LIB}

    def swap(self, old, new, file="main.c"):
        assert old in self.files[file], old
        self.files[file] = self.files[file].replace(old, new, 1)

    def rename(self, old, new):
        self.files["main.c"] = re.sub(rf"\b{old}\b", new, self.files["main.c"])

    def declare(self, text):
        self.swap("/* more */\n", f"{text}\n/* more */\n")

    def show(self, expression):
        self.swap("\t/* shown */", f'\tseq_printf(m, "%ld ", (long)({expression}));\n\t/* shown */')

    def number(self):
        return self.rng.randrange(11, 99)


# The builder may refuse these.

def rename_and_retype_a_static(m):
    m.swap("static int ticket", f"static {m.rng.choice(['int', 'long', 'short'])} ticket")
    m.swap("return ++ticket", "return (int)++ticket")
    m.rename("ticket", "number")


def move_a_static(m):
    m.swap("\tstatic int ticket = 100;\n\n", "")
    m.declare("static int ticket = 100;")


def reorder_members(m):
    m.swap("\tint owner;\n\tint balance;\n", "\tint balance;\n\tint owner;\n")
    if m.rng.random() < 0.5:
        m.rename("struct account", "struct ledger")


def replace_a_once_macro(m):
    m.declare("static u64 fresh;")
    m.swap("get_random_once(&secret, sizeof(secret));\n\treturn secret;",
           "get_random_once(&fresh, sizeof(fresh));\n\treturn fresh | (secret & 0);")
    m.show("READ_ONCE(secret) & 0")


# These should be carried.

def drop_static(m):
    m.swap("static int calls;", "int calls;", "lib.c")
    m.declare("extern int calls;")
    m.show("calls")


def add_a_weak_default(m):
    m.declare(f"int __weak library_value(void) {{ return {m.number()}; }}")
    m.show("phase")


def add_a_static(m):
    m.declare(f"static long added = {m.number()};")
    m.show("phase ? ++added : 0")


def add_a_once_macro(m):
    m.declare("static noinline bool has_key(void)\n{\n\tstatic u64 key;\n\n"
              "\tget_random_once(&key, sizeof(key));\n\treturn key;\n}")
    m.show("has_key()")


def change_a_string(m):
    m.swap('"seen"', f'phase ? "patch{m.number()}" : "seen"')


def add_a_table(m):
    m.swap("static noinline int next_ticket",
           f"static int add_more(int value)\n{{\n\treturn value + {m.number()};\n}}\n\n"
           f"static const struct ops new_ops = {{ add_more, {m.number()} }};\n\n"
           "static noinline int next_ticket")
    m.swap("WRITE_ONCE(chosen, ", "WRITE_ONCE(chosen, phase && reads % 3 ? &new_ops : ")


def change_table_entries(m):
    m.swap("{ add_one, 10 }", f"{{ add_two, {m.number()} }}")
    m.swap("{ add_two, 20 }", "{ add_one, 20 }")
    m.swap("2, 3, 5", f"2, {m.number()}, {m.number()}")


def use_an_ignored_argument(m):
    m.swap('\tseq_puts(m, "end', f'\t*out = {m.number()};\n\tseq_puts(m, "end', "lib.c")


def rename_a_function(m):
    m.rename("remember", "memorise")


RISKY = [rename_and_retype_a_static, move_a_static, reorder_members, replace_a_once_macro]
PLAIN = [drop_static, add_a_weak_default, add_a_static, add_a_once_macro, change_a_string,
         add_a_table, change_table_entries, use_an_ignored_argument, rename_a_function]


def choose(seed, number):
    """Each run of eight cases has every edit. A risky one stands alone, so it hides no other."""
    rng = random.Random(f"{seed} {number // 8}")
    risky, plain = rng.sample(RISKY, len(RISKY)), rng.sample(PLAIN, len(PLAIN))
    if number % 2:
        return [risky[number % 8 // 2]]
    edits = plain[number % 8 // 2::4] + [random.Random(f"{seed} {number}").choice(PLAIN)]
    return sorted(set(edits), key=PLAIN.index)


def main(out, seed=None, number=None):
    module = Module(random.Random(f"{seed} {number}"))
    edits = choose(seed, int(number)) if seed else []
    for edit in edits:
        edit(module)
    Path(out).mkdir(parents=True)
    for name, text in {**module.files, "Kbuild": "obj-m := subject.o\nsubject-y := main.o lib.o\n"}.items():
        (Path(out) / name).write_text(text)
    print(", ".join(edit.__name__ for edit in edits))


if __name__ == "__main__":
    main(*sys.argv[1:])
