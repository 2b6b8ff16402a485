#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The store of installed patches: everything about it that needs no running kernel.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"
# shellcheck source=tools/testing/selftests/livepatch/lib-format-1.sh
. "$TOP/tools/testing/selftests/livepatch/lib-format-1.sh"

fix=$SAMPLES/livepatch_fix.ko
pair=$SAMPLES/livepatch_pair.ko
release=$(<"$KDIR/include/config/kernel.release")
base=var/lib/klpctl
dir=$base/patches/$release

in_store() { klpctl "$1" --root "$tmp" "${@:2}"; }
stored() { (cd "$tmp/$dir" && shopt -s dotglob && echo *); }
# listed FIELD...: print these JSON fields of each installed patch, joined by colons.
listed() {
	in_store installed --json |
		jq -r '[.installed[] | [.[$ARGS.positional[]] | tostring] | join(":")] | join(" ")' \
			--args "$@"
}
is() { [[ $1 == "$2" ]] || { echo "'$1' is not '$2'"; return 1; }; }

# Write new.ko, a file of livepatch_fix with different bytes.
rebuild() { cp "$fix" "$tmp/new.ko" && sign "$tmp/new.ko"; }

# Set $tuned to a patch that has the parameters "level" and "some_text".
need_tuned() {
	need_modules
	tuned=$modules/lt-tuned.ko
}

case_the_store_has_the_documented_layout() {
	umask 077
	xz <"$pair" >"$tmp/any name.ko.xz"
	in_store install "$tmp/any name.ko.xz"
	in_store install "$fix"
	is "$(stored)" '0001-livepatch_pair.ko 0002-livepatch_fix.ko index'
	cd "$tmp"
	is "$(<$base/format)" 2
	is "$(stat -c %a $base "$dir"{,/0002*,/index} | xargs)" '755 755 644 644'
	cmp "$dir/0001-livepatch_pair.ko" "$pair"
	diff - "$dir/index" <<-EOF
		patch 0001-livepatch_pair.ko new ready 0
		patch 0002-livepatch_fix.ko new ready 0
		before
		patch 0001-livepatch_pair.ko new ready 0
		before
		end
	EOF
}

case_a_store_of_format_1_opens_whole_and_is_migrated() {
	local before

	install_1 "$tmp" "$release" 10000 livepatch_fix "$fix"
	install_1 "$tmp" "$release" 9 livepatch_pair "$pair"
	crash_1 "$tmp" "$release" 9 livepatch_pair
	install_1 "$tmp" 5.0 1 livepatch_fix "$fix"
	cp -a "$tmp/var" "$tmp/as-it-was"
	before=$(listed release name skipped trust file)
	is "$(listed release order name skipped trust)" \
		"5.0:1:livepatch_fix:false:proven $release:1:livepatch_pair:true:proven $(
		)$release:2:livepatch_fix:false:proven"
	diff -r "$tmp/as-it-was" "$tmp/var"

	in_store install "$SAMPLES/livepatch_state.ko"
	is "$(<"$tmp/$base/format")" 2
	is "$(listed release name skipped trust file)" \
		"$before $release:livepatch_state:false:new:$tmp/$dir/0001-livepatch_state.ko"
	is "$(stored)" '0001-livepatch_state.ko 0009-livepatch_pair.ko 10000-livepatch_fix.ko index'
	cmp "$fix" "$tmp/$dir/10000-livepatch_fix.ko"
	diff -r "$tmp/as-it-was/lib/klpctl/patches/5.0" "$tmp/$base/patches/5.0"
}

case_a_later_format_is_left_alone() {
	install_1 "$tmp" 5.0 1 a "$fix"
	echo 3 >"$tmp/$base/format"
	expect 11 in_store install "$fix"
	said "says format '3'"
	expect 11 in_store uninstall --release 5.0 a
	is "$(cd "$tmp/$base" && echo patches/*/*)" patches/5.0/0001-a.ko
}

case_stray_files_and_editors_do_no_harm() {
	local text

	install_1 "$tmp" "$release" 999999999 livepatch_pair "$pair"
	touch "$tmp/$base/patches/README" "$tmp/$dir"/{notes.txt,1-a.ko~,.hidden}
	mkdir "$tmp/$dir/7-folder.ko"
	for text in '1\r\n' '\xef\xbb\xbf1\r\n' 1 ' 1 \n\n'; do
		printf %b "$text" >"$tmp/$base/format"
		is "$(listed name)" livepatch_pair
	done
	in_store install "$fix"
	sed -i 's/$/\r/; 1s/^/\xef\xbb\xbf/; $s/$/\n/' "$tmp/$dir/index"
	is "$(listed name parameters)" 'livepatch_pair: livepatch_fix:'
	in_store uninstall --release "$release" livepatch_pair
	in_store uninstall --release "$release" livepatch_fix
	is "$(LC_ALL=C stored)" '.hidden 1-a.ko~ 7-folder.ko notes.txt'
}

case_a_damaged_index_is_refused_and_costs_no_file() {
	local edit

	in_store install "$fix"
	cp "$tmp/$dir/index" "$tmp/good"
	# shellcheck disable=SC2016
	for edit in '$d' d s/new/old/ s/ready// 's/ 0$/ x/' 's,0001,../0001,' s/^patch/spare/ \
		'$a before' '/before/{p;p;p;p;p;p;p;p}'; do
		sed "$edit" "$tmp/good" >"$tmp/$dir/index"
		expect 1 in_store install "$pair"
		said "$dir/index is"
		lines_said 1
		is "$(stored)" '0001-livepatch_fix.ko index'
	done
}

case_nothing_is_written_through_a_link() {
	local name target

	mkdir "$tmp/away"
	cp "$fix" "$tmp/away/file"
	install_1 "$tmp" "$release" 1 livepatch_fix "$fix"
	ln -sf "$tmp/away/file" "$tmp/$dir/0001-livepatch_fix.ko"
	ln -sf "$tmp/away/format" "$tmp/$base/format"
	ln -s "$tmp/away/index" "$tmp/$dir/index"
	rebuild
	in_store install "$tmp/new.ko"
	cmp "$fix" "$tmp/away/file"
	for name in "$base/lock" "$dir" "$base/patches" $base var; do
		rm -rf "$tmp/root"
		mkdir -p "$(dirname "$tmp/root/$name")"
		target=$tmp/away
		[[ $name != */lock ]] || target+=/lock
		ln -s "$target" "$tmp/root/$name"
		expect 1 klpctl install --root "$tmp/root" "$fix"
		said "symbolic link $tmp/root/$name"
	done
	is "$(ls -A "$tmp/away")" file

	# A link above the store is allowed, if it stays under the root.
	mkdir "$tmp/root/data"
	ln -sfn data "$tmp/root/var"
	klpctl install --root "$tmp/root" "$fix"
}

case_installing_again_keeps_the_place_and_uninstalling_frees_it() {
	install_1 "$tmp" "$release" 1 livepatch_fix "$fix"
	in_store install "$pair"
	cp "$tmp/$dir/index" "$tmp/index"
	in_store install "$fix"
	cmp "$tmp/index" "$tmp/$dir/index"
	rebuild
	expect 0 in_store install "$tmp/new.ko"
	said 'in place of its earlier file'
	is "$(listed name trust spare)" \
		"livepatch_fix:new:$tmp/$dir/0001-livepatch_fix.ko livepatch_pair:new:null"
	cmp "$tmp/new.ko" "$tmp/$dir/0003-livepatch_fix.ko"
	in_store install "$fix"
	is "$(listed trust spare)" 'proven:null new:null'

	expect 5 in_store uninstall --release 1.0 livepatch_fix
	expect 2 in_store uninstall --release ../.. livepatch_fix
	in_store uninstall --release "$release" livepatch-fix.ko
	in_store install "$fix"
	is "$(listed name trust)" 'livepatch_pair:new livepatch_fix:new'
	in_store uninstall --release "$release" "$tmp/new.ko"
	in_store uninstall --release "$release" livepatch_pair
	expect 0 in_store installed
	said 'No patch is installed.'
	[[ ! -e $tmp/$dir ]]
}

case_eight_earlier_sets_are_kept_and_no_other_file() {
	cp "$fix" "$tmp/new.ko"
	for _ in {1..12}; do
		sign "$tmp/new.ko"
		in_store install "$tmp/new.ko"
	done
	is "$(grep -c before "$tmp/$dir/index") $(stored | wc -w)" '8 10'
	cmp "$tmp/new.ko" "$(listed file)"
}

case_a_file_is_uninstalled_from_its_own_release() {
	local other=0${release:1}

	cp "$fix" "$tmp/old.ko" && respell "$tmp/old.ko" "vermagic=$release" "vermagic=$other"
	in_store install "$fix"
	in_store install "$tmp/old.ko"
	expect 2 in_store uninstall --release "$release" "$tmp/old.ko"
	in_store uninstall "$tmp/old.ko"
	is "$(listed release)" "$release"
}

case_parameters_are_checked_and_kept() {
	local bad

	need_tuned
	for bad in levle=1 =1 level 'some_text="a' $'some_text=a\nb' 'some_text="a" other=1'; do
		expect 2 in_store install "$tuned" "$bad"
		lines_said 1
	done
	[[ ! -e $tmp/var ]]
	in_store install "$tuned" level=1 'some-text=a  b=c ' dyndbg=+p
	is "$(listed parameters)" 'level=1 some-text="a  b=c " dyndbg=+p'
	in_store install "$tuned"
	is "$(listed parameters)" 'level=1 some-text="a  b=c " dyndbg=+p'
	in_store install "$tuned" level=2
	is "$(listed parameters) $(stored)" 'level=2 0001-lt_tuned.ko index'
}

case_a_failed_install_changes_nothing() {
	in_store install "$fix"
	rebuild
	cp -a "$tmp/var" "$tmp/as-it-was"
	expect 1 prlimit --fsize=1000 klpctl install --root "$tmp" "$tmp/new.ko"
	diff -r "$tmp/as-it-was" "$tmp/var"
}

# The file, its parameters and the store's format must all change together, or not at all.
case_an_install_that_is_killed_at_any_step_is_whole_or_absent() {
	local call n status seen kills=0

	need_tuned
	cp "$tuned" "$tmp/new.ko" && sign "$tmp/new.ko"
	for call in write rename unlink; do
		for ((n = 1, status = 1; status; n++)); do
			rm -rf "${tmp:?}/var"
			install_1 "$tmp" "$release" 1 lt_tuned "$tuned"
			install_1 "$tmp" "$release" 2 livepatch_pair "$pair"
			crash_1 "$tmp" "$release" 2 livepatch_pair
			status=0
			strace -o /dev/null -e "inject=/^$call:signal=KILL:when=$n" \
				klpctl install --root "$tmp" "$tmp/new.ko" level=1 || status=$?
			((status == 0 || status == 137 && ++kills))
			seen=$(listed file parameters skipped)
			[[ $seen == */0001-lt_tuned.ko::false" $tmp/$dir/0002-livepatch_pair.ko::true" ||
			   $seen == */0003-lt_tuned.ko:level=1:false" $tmp/$dir/0002"*::true ]]
			[[ $seen != *level=1* ]] || cmp "$tmp/new.ko" "${seen%%:*}"
			in_store install "$tmp/new.ko" level=1
			is "$(stored)" '0001-lt_tuned.ko 0002-livepatch_pair.ko 0003-lt_tuned.ko index'
			is "$(cd "$tmp/$base" && echo .[^.]* *)" '.[^.]* format lock patches'
		done
	done
	((kills >= 9))
}

case_installs_at_once_get_places_of_their_own() {
	local name

	for name in fix pair shadow state callbacks; do
		in_store install "$SAMPLES/livepatch_$name.ko" &
	done
	wait
	is "$(listed order)" '1 2 3 4 5'
	[[ $(stored) == 0001-*' 0002-'*' 0003-'*' 0004-'*' 0005-'* ]]
}

case_boot_mentions_the_patches_of_other_releases() {
	in_store install "$fix"
	expect 0 in_store boot
	said "no patch is installed for Linux $(uname -r), but Linux $release has 1"
}

run_cases
