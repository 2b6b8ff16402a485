#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Parts of the builder in isolation: comparing types, finding callers, reading makefiles, and
# the scratch directory.

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "$0")/lib-build.sh"

inspect() { "$scratch/inspect" "$@"; }

prepare() {
	cd "$tool"
	make -s O="$scratch/objects" CROSS_COMPILE= CFLAGS=-O0 "$scratch/objects/inspect"
	mv "$scratch/objects/inspect" "$scratch"
}

# object NAME [FLAG]...: compile standard input.
object() { gcc -O2 -gdwarf-4 -ffunction-sections -fdata-sections "${@:2}" -c -o "$1.o" -xc -; }

# types BEFORE AFTER EXPECTED: two pieces of C must have exactly these type changes.
types() {
	object before -fno-eliminate-unused-debug-types <<<"$1"
	object after -fno-eliminate-unused-debug-types <<<"$2"
	expect 0 inspect types before.o after.o
	same "$output" "$3"
}

# members BEFORE AFTER [DETAIL]: the same, for the inside of one structure.
members() { types "struct s { $1 };" "struct s { $2 };" "${3:+layout:struct s: $3}"; }

case_symbols_lead_to_their_source() {
	object unit <<-'END'
		typedef unsigned long long u64;
		struct s { int a, b; };
		void note(const void *), fault(void) __attribute__((cold));
		static inline int inner(void) { static int calls; note(&calls); return ++calls; }
		static inline int outer(void) { return inner() + inner(); }
		static __attribute__((noinline)) int part(const struct s *s, u64 n) { return s->a + outer(); }
		int whole(struct s *s, int (*const hook)(char, ...)) {
			if (part(s, 1)) { fault(); fault(); }
			return 0;
		}
		int twin(int x) { note(&x); return x * 9; }
		int other_twin(int x) { note(&x); return x * 9; }
		const char *const table[3] = { "" }, *pointer;
		struct {} nothing __attribute__((section(".shared")));
		long first __attribute__((section(".shared"))), second __attribute__((section(".shared")));
		void local(void) { static struct own { char c; int i:3; } state; note(&state); }
	END
	expect 0 inspect symbols unit.o
	grep -E '^part\.(isra|constprop).*: part at .*:6 ' <<<"$output"
	said 'is int (struct s *, unsigned long), inlines [outer inner]'
	grep -E '^whole.cold: whole at .*:7 ' <<<"$output"
	said 'is int (struct s *, int (*)(signed char, ...)), inlines []'
	said $'\ntwin: twin at'
	said 'other_twin: other_twin at'
	said ': calls of inner at 4 is int'
	said 'table: table of the file at 13 is const signed char *[3]'
	said 'pointer: pointer of the file at 13 is signed char *'
	said 'first: first of the file at 15 is long'
	said 'second: second of the file at 15 is long'
	said 'state of local at 16 is struct { signed char c at 0; int i:3 at bit 8; }'
	not_said unknown
}

case_a_layout_that_old_objects_do_not_fit() {
	members 'int a, b;' 'int b, a;' "member 'b' moved from 4 to 0"
	members 'char a; long b;' 'char a, c; long b;' "member 'c' is new"
	members 'int a, __pad;' 'int a, c;' "member 'c' is new"
	members 'union { int a; };' 'union { int a, b; };' "member 'b' is new"
	members 'int a, b;' 'int a;' 'its size changed from 8 to 4'
	members 'long a;' 'void *a;' "member 'a' changed from 'long' to 'void *'"
	members 'int a:1, b:2;' 'int b:2, a:1;' "member 'b' moved from bit 1 to bit 0"
	members 'int a:1;' 'int a:2;' "member 'a' changed from 1 to 2 bits"
	members 'long l; int a[1];' 'long l; int a[2];' "member 'a' changed from 'int[1]' to 'int[2]'"
	members 'int (*f)(int);' 'int (*f)(int, int);' \
		"member 'f' changed from 'int (*)(int)' to 'int (*)(int, int)'"
	members 'struct { int a, b; } in;' 'struct { int b, a; } in;' "member 'in.b' moved from 4 to 0"
	members 'int a, b;' 'struct { int b, a; } in;' "member 'in.b' is new"
	types 'typedef struct { int a; } t;' 'typedef struct { long a; } t;' \
		"layout:t: member 'a' changed from 'int' to 'long'"
	types 'struct { int a, b; } v[2];' 'struct { int b, a; } v[2];' \
		"layout:v: member 'b' moved from 4 to 0"
}

case_a_layout_that_they_still_fit() {
	members 'int a, b;' 'int a, c;'
	members 'char a, gone; long b;' 'char a; long b;'
	members 'long a; char *p;' 'volatile long long a; const char *p;'
	members 'int a, b;' 'union { struct { int a, b; }; struct { int a, b; } group; };'
	members 'int n, v[0];' 'int n, v[];'
	types 'struct old { int a; };' 'struct new { long a; };' ''
	types 'struct s; struct s *p;' 'struct s { int a; } *p;' ''
	types 'void f(void) { struct s { int a; } x; }' 'void f(void) { struct s { long a; } x; }' ''
}

case_only_the_root_cause_is_named() {
	local users='struct mid { struct in v[2]; int m; }; struct out { struct mid m; int o; };'
	local new="layout:struct in: member 'b' is new"

	types "struct in { int a; }; $users" "struct in { int a, b; }; $users" "$new"
	types "struct in { int a; }; $users" "struct in { int a, b; }; ${users/int o/int o, p}" \
		"$new"$'\n'"layout:struct out: member 'o' moved from 12 to 20"
}

case_an_enumerator_with_another_value() {
	types 'enum e { A, B };' 'enum e { A, NEW, B };' 'enum:enum e: B changed from 1 to 2'
	types 'enum { A = -1, B };' 'enum { A = 255, B };' 'enum:A: A changed from -1 to 255'
	types 'typedef enum { A, B } t;' 'typedef enum { B, A } t;' 'enum:t: B changed from 1 to 0'
	types 'enum e { A, B };' 'enum e { A, B, NEW };' ''
	types 'enum e { A, B };' 'enum e { E_A, E_B };' ''
	types 'enum e { A, B };' 'enum e { E_NEW, E_A, E_B };' \
		'enum:enum e: A is gone, and may have become another value such as E_NEW'
}

case_users_of_a_function() {
	expect 0 inspect users "$kdir" vmlinux generate_random_uuid
	same "$output" $'drivers/char/random.o\nlib/uuid.o'
	for how in users shipped-users; do
		expect 0 inspect $how "$kdir" inet_diag inet_diag_unregister
		same "$output" $'net/ipv4/inet_diag.o\nnet/ipv4/tcp_diag.o'
		# One user is a module with only a pointer to it. The other calls it by an alias.
		expect 0 inspect $how "$kdir" vmlinux noop_llseek
		said fs/eventfd.o
		said fs/binfmt_misc.o
		expect 0 inspect $how "$kdir" vmlinux __memcpy
		said net/core/skbuff.o
		not_said fs/proc/cmdline.o
	done
	# With no debug information, a use that cannot be traced to a unit must still be listed.
	expect 0 inspect shipped-users "$kdir" vmlinux int_sqrt
	grep -xE 'mm/page_alloc.o|unknown: calculate_min_free_kbytes in vmlinux' <<<"$output"
}

# has_effect PATH LINES EXPECTED: adding these lines to the file must have that effect on the build.
has_effect() {
	{ cat "$source/$1" && printf '\n%b\n' "$2"; } >new
	expect 0 inspect effect "$kdir" "$1" new
	[[ $output == "$3"* ]]
}

case_files_that_no_unit_reads() {
	local path

	for path in Documentation/Makefile MAINTAINERS tools/perf/Makefile arch/arm64/Makefile \
		fs/xfs/{Makefile,xfs_file.c,xfs_inode.h} scripts/checkpatch.pl crypto/rsapubkey.asn1 \
		drivers/tty/vt/{conmakehash.c,cp437.uni}; do
		has_effect "$path" x nothing
	done
	has_effect fs/Kconfig x maybe
	for path in arch/x86/entry/syscalls/syscall_64.tbl arch/x86/kernel/{asm-offsets.c,vmlinux.lds.S} \
		include/asm-generic/vmlinux.lds.h kernel/{bounds.c,time/timeconst.bc} \
		scripts/{syscalltbl.sh,Makefile.lib} arch/x86/{boot/main.c,lib/x86-opcode-map.txt} \
		"$(cd "$source" && find arch/x86 -name vdso2c.c)"; do
		has_effect "$path" x build
	done
}

# shellcheck disable=SC2016
case_makefiles() {
	local file=fs/proc/Makefile line

	for line in '# proc-y += new.o' 'proc-$(CONFIG_PROC_VMCORE) += \\\n\tnew.o' \
		'ifdef CONFIG_XFS_FS\nccflags-y += -O0\nendif' 'CFLAGS_vmcore.o += -O0' \
		'ifeq ($(CONFIG_MMU),y)\nelse ifdef FOO\nccflags-y += -O0\nendif' 'proc-y += stat.o'; do
		has_effect $file "$line" 'nothing [] '
	done
	has_effect $file 'proc-$(CONFIG_MMU) += new.o' 'nothing [fs/proc/new.c=fs/proc/inode.o]'
	has_effect fs/9p/Makefile '9p-y += new.o' 'nothing [fs/9p/new.c=fs/9p/vfs_super.o]'
	has_effect net/ipv4/Makefile 'gre-y += new.o' 'nothing [] '
	has_effect $file 'ccflags-y += -O0' 'build [] it changes ccflags-y'
	has_effect $file 'ifdef FOO\nccflags-y += -O0\nendif' 'build [] it changes ccflags-y'
	has_effect $file 'proc-y += new.o\nCFLAGS_new.o += -O0' \
		'build [fs/proc/new.c=fs/proc/inode.o] it chan'
	has_effect $file 'proc-y := inode.o' 'build [] it takes task_mmu.o out of proc-y'
	has_effect $file 'proc-y += vmcore.o' 'build [] it builds fs/proc/vmcore.o'
	has_effect $file 'obj-m += new.o' 'build [] it adds a module'
	has_effect $file '$(obj)/stat.o: new\n\t$(shell touch '"$tmp"'/ran)' \
		'build [] it changes a rule'
	[[ ! -e $tmp/ran ]]
	sed 's/^SUBLEVEL = .*/&0/' "$source/Makefile" >new
	expect 0 inspect effect "$kdir" Makefile new
	said maybe
}

# A run that starts a process in a new session, reports that through a pipe, and then waits.
start_run() {
	cd "$tmp"
	mkdir -p scratch
	[[ -p ready ]] || mkfifo ready
	# shellcheck disable=SC2016
	TMPDIR=$tmp/scratch env --default-signal "$scratch/inspect" scratch sh -c \
		'setsid sleep 1000 & touch "$TMPDIR/file"; echo $! $$ $PPID "$PWD" >"$0"; wait' \
		"$tmp/ready" &
	run=$!
	read -r stray worker guard dir <ready
}

case_a_run_leaves_nothing_however_it_ends() {
	local signal

	for signal in INT TERM HUP; do
		start_run
		kill -s $signal "$run"
		ends_with $((128 + $(kill -l $signal))) "$run"
		[[ ! -e $dir && ! -e /proc/$stray ]]
	done
	start_run
	kill -SEGV "$worker"
	ends_with 139 "$run"
	[[ ! -e $dir && ! -e /proc/$stray ]]
	start_run
	kill -KILL "$run"
	tail --pid="$stray" -s 0.1 -f /dev/null
	TMPDIR=$tmp/scratch expect 7 inspect scratch sh -c 'exit 7'
}

case_a_killed_run_is_swept_and_a_live_one_is_not() {
	start_run
	TMPDIR=$tmp/scratch inspect scratch true
	[[ -e $dir/tmp/file ]]
	kill -STOP "$run" "$guard"
	kill -KILL "$run" "$guard" "$stray"
	flock "$dir" true
	[[ -d $dir ]]
	TMPDIR=$tmp/scratch inspect scratch true
	rmdir scratch
}

case_the_environment_is_left_behind() {
	mkdir 'a b'
	TMPDIR="$PWD/a b" KCFLAGS=-O0 MAKEFLAGS=n KBUILD_SIGN_PIN=1 expect 0 inspect scratch env
	not_said FLAGS
	said LC_ALL=C
	said KBUILD_SIGN_PIN=1
	said TMPDIR=/tmp/klpctl-scratch.
}

run_cases
