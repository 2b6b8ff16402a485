# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2016,SC2034
# For tests that patch a module of their own, "subject", with the units main.c and lib.c. It is
# added to a tree of links to the kernel's.

# shellcheck source=tools/livepatch/tests/lib-build.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib-build.sh"
# shellcheck source=tools/livepatch/tests/lib-build-guest.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib-build-guest.sh"

real_kdir=$kdir real_source=$source
# The cases start in the scratch directory, which holds these two.
kdir=tree source=source
main=subject/main.c lib=subject/lib.c

link_all() { mkdir "$2" && find "$1" -mindepth 1 -maxdepth 1 -exec ln -s -t "$2" {} +; }

# make_tree DIR: build the module in DIR into subject.ko. Its units take a sample's saved command.
make_tree() {
	local unit

	link_all "$real_source" source
	link_all "$real_kdir" tree
	rm tree/{init,modules.order}
	link_all "$real_kdir/init" tree/init
	sed -i "s,$real_source/init/main.c,$PWD/source/init/main.c,g" tree/init/.main.o.cmd
	cp -r "$1" source/subject
	cp -r "$1" tree/subject
	make -s -C "$KDIR" M="$PWD/tree/subject" modules
	cp tree/subject/subject.ko .
	echo subject/subject.o >tree/modules.order
	printf 'subject/%s.o\n' main lib >tree/subject/subject.mod
	for unit in main lib; do
		sed -e "s,$real_source/samples/kobject/kobject-example.c,$PWD/source/subject/$unit.c,g" \
			-e "s,samples/kobject/kobject-example,subject/$unit,g; s,kobject_example,subject,g" \
			"$real_kdir/samples/kobject/.kobject-example.o.cmd" >"tree/subject/.$unit.o.cmd"
	done
}

# rename FILE OLD NEW
rename() { edit "$1" 's/\b$A[0]\b/$A[1]/g' "$2" "$3"; }

# try STATUS NAME [ARGUMENT]...: build the edits so far.
try() { write_diff "$2" && build "$@"; }

only_finds() { finds "$@" && report "$1" '.findings | length == 1'; }

# answers NAME STATUS [PATTERN]: the only fix must have that status, with a matching reason.
answers() {
	report "$1" "[.fixes[] | select(.status == \"$2\" and (.reason // \"\" | test(\"${3-}\")))] |
		length == 1" || { jq -c .fixes "$1.json"; false; }
}
