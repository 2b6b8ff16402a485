#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "make graft", on a copy of those parts of the host's source that it touches.

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

dirs=(kernel/livepatch samples/livepatch tools/testing/selftests/livepatch Documentation/livepatch)
host_page=Documentation/livepatch/reliable-stacktrace.rst index=Documentation/livepatch/index.rst
mapfile -t patched < <(sed -n 's|^+++ b/||p' "${SERIES[@]}" | sort -u)

# Make $tree, and $ours, a checkout that a case may change.
set_up() {
	tree="$tmp/linux tree" ours="$tmp/our checkout"
	mkdir "$tree"
	(cd "$pristine" && cp -a --parents Makefile Kbuild "${dirs[@]}" "${patched[@]}" \
		include/linux/livepatch*.h Documentation/ABI/testing/*livepatch "$tree")
	echo CONFIG_LIVEPATCH=y >"$tree/.config"
	copy_checkout "$ours"
	before=$(listing)
}

graft() { make -s -C "$ours" graft KSRC="$tree"; }

# Every name, and each file's inode, mode, time and contents.
listing() {
	(cd "$tree" && find . -type d && find . -type f -printf '%p %i %m %T@\n' \
		-exec sha1sum {} +) | sort
}

unchanged() { diff <(echo "$before") <(listing); }

# at_move N COMMAND: in the next graft, the Nth "mv" runs COMMAND first.
at_move() {
	mkdir -p "$tmp/bin"
	: >"$tmp/moves"
	cat >"$tmp/bin/mv" <<-END
		#!/bin/bash
		echo >>"$tmp/moves"
		mapfile moves <"$tmp/moves"
		((\${#moves[@]} != $1)) || $2
		exec /bin/mv "\$@"
	END
	chmod +x "$tmp/bin/mv"
}

# has_host_page TREE: the page is intact, and the index is ours with one entry added for it.
has_host_page() {
	cmp {"$pristine","$1"}/$host_page
	cmp -n "$(stat -c %s "$ours/$index")" {"$ours","$1"}/$index
	[[ $(grep -cx ' *reliable-stacktrace' "$1/$index") == 1 ]]
}

is_grafted() {
	local dir file

	for dir in "${dirs[@]}" tools/livepatch; do
		diff -r -x .applied -x index.rst -x "${host_page##*/}" "$ours/$dir" "$tree/$dir"
	done
	has_host_page "$tree"
	while read -r file; do
		cmp "$ours/$file" "$tree/$file"
	done < <(cd "$ours" && find include Documentation/ABI -type f)

	mkdir "$tmp/expected"
	(cd "$pristine" && cp --parents "${patched[@]}" "$tmp/expected")
	cat "${SERIES[@]}" | patch -s -d "$tmp/expected" -p1
	for file in "${patched[@]}"; do
		cmp "$tmp/expected/$file" "$tree/$file"
	done
	[[ -z $(find "$tree" -name '*.orig' -o -name '*.rej' -o -name .livepatch-graft) ]]
}

case_ours_replaces_stock_and_what_was_built_from_it() {
	set_up
	touch "$tree"/samples/livepatch/{livepatch-sample.ko,.livepatch-sample.o.cmd}
	expect 0 graft
	is_grafted
	diff <(grep -F ./.config <<<"$before") <(listing | grep -F ./.config)
}

case_a_repeat_touches_only_what_changed() {
	set_up
	expect 0 graft
	touch "$tree/kernel/livepatch/built-in.a"
	before=$(listing)
	expect 0 graft
	unchanged

	echo '# more' >>"$ours/kernel/livepatch/Kconfig"
	expect 0 graft
	cmp {"$ours","$tree"}/kernel/livepatch/Kconfig
	diff <(grep -v livepatch/Kconfig <<<"$before") <(listing | grep -v livepatch/Kconfig)
}

case_a_host_page_that_was_deleted_is_listed_only_once_it_is_restored() {
	set_up
	rm "$tree/$host_page"
	expect 0 graft
	said "lacks $host_page"
	cmp {"$ours","$tree"}/$index
	cp {"$pristine","$tree"}/$host_page
	expect 0 graft
	is_grafted
}

case_the_series_leaves_the_host_page_as_the_graft_does() {
	local mailed=$tmp/mailed

	set_up
	mkdir "$mailed"
	(cd "$pristine" && cp -r --parents Documentation/livepatch "$mailed")
	expect 0 "$ours/scripts/build/series" "$tmp/mails"
	patch -s -d "$mailed" -p1 <"${output##*$'\n'}"
	has_host_page "$mailed"
	expect 0 graft
	diff -r {"$mailed","$tree"}/Documentation/livepatch
}

case_a_patch_that_we_dropped_is_taken_out() {
	set_up
	printf '%s\n' '--- a/Kbuild' '+++ b/Kbuild' '@@ -0,0 +1 @@' '+# extra' \
		>"$ours/patches/$LINUX/9999-extra.patch"
	expect 0 graft
	grep -qx '# extra' "$tree/Kbuild"
	rm "$ours/patches/$LINUX/9999-extra.patch"
	expect 0 graft
	cmp "$pristine/Kbuild" "$tree/Kbuild"
	is_grafted
}

case_a_patch_for_one_host_overrides_the_common_one() {
	local dir

	set_up
	for dir in common "$LINUX"; do
		printf '%s\n' '--- a/Kbuild' '+++ b/Kbuild' '@@ -0,0 +1 @@' "+# from $dir" \
			>"$ours/patches/$dir/9999-extra.patch"
	done
	expect 0 graft
	[[ $(grep '^# from' "$tree/Kbuild") == "# from $LINUX" ]]
}

case_a_patch_that_does_not_fit_changes_nothing() {
	set_up
	echo 'something else' >"$tree/${patched[-1]}"
	before=$(listing)
	expect 2 graft
	said 'does not fit'
	unchanged
}

case_a_failure_part_way_is_undone() {
	local n

	set_up
	for n in 1 30 120; do
		at_move $n 'exit 1'
		PATH=$tmp/bin:$PATH expect 2 graft
		said undone
		unchanged
	done
}

# shellcheck disable=SC2016
case_a_signal_part_way_is_undone() {
	set_up
	at_move 80 'kill -TERM $PPID'
	PATH=$tmp/bin:$PATH expect 2 graft
	unchanged
}

# shellcheck disable=SC2016
case_the_next_graft_recovers_from_a_kill() {
	set_up
	at_move 80 '{ kill -KILL $PPID; exit; }'
	PATH=$tmp/bin:$PATH expect 2 graft
	expect 0 graft
	said undone
	is_grafted
}

case_other_versions_are_refused_by_name() {
	local level

	set_up
	for level in 1 13 120; do
		sed -i "s/^PATCHLEVEL = .*/PATCHLEVEL = $level/" "$tree/Makefile"
		before=$(listing)
		expect 2 graft
		said "is Linux ${LINUX%.*}.$level."
		unchanged
	done
}

case_what_is_no_source_tree_is_refused() {
	expect 2 make -C "$TOP" graft KSRC="$tmp"
	said 'is not a Linux source tree'
	[[ -z $(ls -A "$tmp") ]]
	expect 2 make -C "$TOP" graft
	said KSRC=
}

run_cases
