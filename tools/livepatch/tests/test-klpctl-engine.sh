#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The engine against its model, and klpctl's own files: those of version 1.1, limits, and the journal.
# ENGINE_SEED and ENGINE_SEEDS in the environment make the first case different, or longer.

# shellcheck source=tools/livepatch/tests/lib-apt.sh
. "$(dirname "$0")/lib-apt.sh"

store=var/lib/klpctl
history=var/lib/klpctl-history
export TZ=UTC

in_root() { klpctl "$1" --root "$tmp" "${@:2}"; }
for_release() { in_root "$1" --release "$release" "${@:2}"; }

case_random_commands_kills_and_reboots_follow_the_model() {
	make -s -C "$tool" O="$tmp" "$tmp/engine-model"
	cd "$tmp"
	expect 0 ./engine-model "${ENGINE_SEED:-1}" "${ENGINE_SEEDS:-50}"
	[[ $output =~ \ [1-9][0-9]+\ kills,\ [1-9][0-9]+\ failures,\ [1-9][0-9]+\ recoveries ]]
}

# What klpctl 1.1 left after versions 1 and 2 of a package, and a patch with an earlier file.
# OUTCOME is that of version 2.
system_of_1_1() {
	local dir=$store/patches/$release
	# "variant" makes a build ID of the file's name.
	local id_v1=7631000000000000000000000000000000000000 id_v2=7632000000000000000000000000000000000000

	cd "$tmp"
	variant cumulative v1.ko fix1 klp_cve=CVE-2099-0001
	variant cumulative v2.ko fix2 klp_cve=CVE-2099-0002
	variant fix old.ko hand
	variant fix new.ko hand
	install -D -m 644 v1.ko "$dir/0001-fix1.ko"
	install -D -m 644 v2.ko "$dir/0002-fix2.ko"
	install -D -m 644 old.ko "$dir/0003-hand.ko"
	install -D -m 644 new.ko "$dir/0004-hand.ko"
	install -D -m 644 v2.ko "usr/lib/klpctl/$release/fix2.ko"
	install -D -m 600 /dev/null $store/packages/.lock
	install -m 600 /dev/null $store/lock
	echo 2 >$store/format
	cat >"$dir/index" <<-EOF
		patch 0001-fix1.ko proven ready 0
		patch 0002-fix2.ko ran ready 1
		patch 0004-hand.ko new crashed 1 dyndbg=+p
		spare 0003-hand.ko proven ready 0
		before
		patch 0001-fix1.ko proven ready 0
		before
		end
	EOF
	printf '%s\n' 'version 2' "patch fix2 $id_v2" >"usr/lib/klpctl/$release/manifest"
	printf '%s\n' "tried 2 $1 0f1e2d3c-0000-4000-8000-000000000000" "patch fix1 $id_v1 1" \
		"patch fix2 $id_v2 2" >"$store/packages/$release"
}

case_a_store_a_manifest_and_a_record_of_version_1_1_open_whole() {
	system_of_1_1 applied
	cp -a var as-it-was
	json '[.installed[] | [.name, .trust, .skipped, .parameters, .spare != null]] == [
		["fix1", "proven", false, "", false], ["fix2", "ran", false, "", false],
		["hand", "new", true, "dyndbg=+p", true]]' in_root installed --json
	json '.packages[0] | .version == "2" and .installed and .outcome == "applied" and
		.cves == ["CVE-2099-0002"] and .rejected == null' in_root packages --json
	json '.changes == []' in_root history --json
	diff -r as-it-was var

	# Applying it again changes no set. The record still tells which patches were the package's.
	for_release apply --unattended
	diff -r {as-it-was,var}/lib/klpctl/patches
	for_release withdraw
	json '[.installed[].name] == ["hand"]' in_root installed --json
	[[ $(<$store/format) == 2 ]]
	json '[.changes[] | [.generation, .command, .outcome, .in_force]] ==
		[[1, "apply", "done", null], [2, "withdraw", "done", null]]' in_root history --json
}

case_a_failure_that_version_1_1_recorded_keeps_that_version_out() {
	system_of_1_1 faulted
	expect 7 for_release apply --unattended
	said 'it failed its probation here'
	for_release withdraw
	expect 7 for_release apply --unattended
	for_release apply
	for_release apply --unattended

	sed -i 's/fix2.ko new ready 0/fix2.ko new crashed 1/' "$store/patches/$release/index"
	expect 7 for_release apply --unattended
	said 'it failed at boot'
}

case_a_version_can_be_rejected_before_it_arrives() {
	cd "$tmp"
	variant cumulative v2.ko fix2
	expect 2 for_release reject '2 3'
	[[ ! -e var ]]
	for_release reject 2
	dpkg-deb -x "$(klpctl package --package-version 2 v2.ko)" .
	expect 7 for_release apply --unattended
	json '.packages[0] | .outcome == "rejected" and (.installed | not)' in_root packages --json
}

case_each_file_has_a_limit_and_is_refused_past_it() {
	local file i status

	system_of_1_1 applied
	for_release reject 9
	for file in "$store/patches/$release/index" $store/format "usr/lib/klpctl/$release/manifest" \
		"$store/packages/$release" "$history/rejected/$release"; do
		cp "$file" sound
		status=3
		[[ $file != */index ]] || status=1
		truncate -s 1T "$file"
		expect $status in_root packages
		said "$file: larger than the limit of"
		lines_said 1
		{ cat sound && printf '\0'; } >"$file"
		expect $status in_root packages
		said "$file is damaged: it has a NUL byte"
		cp sound "$file"
	done
	truncate -s 1T $history/journal
	expect 3 in_root history
	said 'larger than the limit of 16 MiB'
	rm $history/journal

	for i in {1..256}; do
		echo "patch $i-p$i.ko new ready 0"
	done >lines
	{ cat lines && echo end; } >"$store/patches/$release/index"
	expect 1 in_root install v1.ko
	said 'the limit of 256 patches'
	sed -i '1p' "$store/patches/$release/index"
	expect 1 in_root installed
	said 'more than the limit of 256 patches'
}

# look SECOND BOOT KIND MEMBERS [PATCH]: an event at that second of 2020, with a patch that fixes $cve.
cve=CVE-2099-0001
look() {
	jq -cn --argjson second "$1" --arg boot "$2" --arg kind "$3" --arg patch "${5-}" --arg cve $cve \
		"{$4} + "'{event: $kind, time: (1577836800000 + $second * 1000), kernel: {boot: $boot,
		booted: (1577836800000 + ($second / 100 | floor) * 100000), release: "1.0",
		patches: [select($patch != "") | {name: $patch, state: "enabled", instance: 1}],
		fixed: (if $patch == "" then {} else {($cve): [$patch]} end)}}'
}

# Second 10: a load. 30: a crash in the next one. 110: the boot. 130: the last look.
write_journal() {
	mkdir -p "$tmp/$history"
	{
		look 10 a begin 'generation: 1, command: "load", patch: "a\\x1b[2J", user: "alice"'
		look 12 a step 'generation: 1' one
		look 13 a end 'generation: 1' one
		look 30 a begin 'generation: 2, command: "load", patch: "two"' one
		look 110 b begin 'generation: 3, command: "boot"'
		look 112 b end 'generation: 3' one
		look 130 b seen 'latest: 3' one
	} >"$tmp/$history/journal"
}

# at TIME true|false|null: whether the CVE was fixed. Only "true" is a success.
at() {
	local status=18

	[[ $2 != true ]] || status=0
	expect $status in_root fixed --json --at "$1" "${cve,,}"
	jq -e ".cves[0].fixed == $2" <<<"$output"
}

case_an_auditor_is_told_only_what_was_seen() {
	local time

	write_journal
	json '[.changes[] | [.command, .outcome, (.closed | length), (.opened | length)]] == [
		["load", "done", 1, 0], ["load", "crashed", 0, 0], ["reboot", "unseen", 0, 1],
		["boot", "done", 1, 0]] and .changes[0].patch == "a\\x1b[2J"' in_root history --json
	at 2020-01-01T00:00:09Z null
	at 2020-01-01T00:00:11Z null
	at 2020-01-01T00:00:20Z true
	at 2020-01-01T00:00:31Z null
	at 2020-01-01T00:01:45Z false
	at 2020-01-01T00:02:11Z null
	for time in -Iminutes -Iseconds -Ins --rfc-3339=seconds --rfc-3339=ns +%FT%T%z; do
		at "$(TZ=XYZ-5:30 date -d @1577836920 $time)" true
	done
	TZ=XYZ+3 at 2019-12-31T21:02 true
	at 2020-01-01 null
	for time in '' yesterday 2020-02-30 2020-1-1 2020-01-01T24:00 2020-01-01T00:00:61 \
		2020-01-01T00:00+25 '2020-01-01 ' 9999-01-01; do
		expect 2 in_root fixed --at "$time" $cve
		lines_said 1
	done

	# After the clock is set back, one time has two answers.
	{ look 15 b seen '' && look 25 b seen ''; } >>"$tmp/$history/journal"
	at 2020-01-01T00:00:20Z null
}

case_a_torn_journal_is_read_around_and_written_on() {
	write_journal
	sed -i '3s/.\{20\}$/\x00\x00/' "$tmp/$history/journal"
	printf '{"event":"beg' >>"$tmp/$history/journal"
	at 2020-01-01T00:00:20Z null
	said 'the journal is damaged'
	at 2020-01-01T00:02:00Z true
	in_root install "$SAMPLES/livepatch_fix.ko"
	json '.changes[-1] | .generation == 4 and .command == "install" and .outcome == "done"' \
		in_root history --json
}

case_a_journal_at_its_limit_is_followed_by_a_new_one() {
	local journal=$tmp/$history/journal

	write_journal
	{ head -c $((2 ** 24 - 10 - $(stat -c %s "$journal"))) /dev/zero && echo; } >"$tmp/padding"
	cat "$tmp/padding" "$journal" >"$tmp/full"
	mv "$tmp/full" "$journal"
	in_root install "$SAMPLES/livepatch_fix.ko"
	(($(stat -c %s "$journal") < 1000))
	json '[.changes[].generation | numbers] == [1, 2, 3, 4]' in_root history --json
}

# The first byte of an input says which file it is; see record-fuzzer.c.
case_no_damage_to_these_files_crashes_or_leaks() {
	local runs=${FUZZ_RUNS:-20000} file kind=0

	system_of_1_1 applied
	for_release reject 2
	write_journal
	printf '%s\n' fix hand 12ab /hand.ko level=1 plain >pending
	date -Ins >now
	openssl req -new -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=key \
		-keyout key -out certificate
	openssl cms -sign -binary -nocerts -noattr -signer certificate -inkey key -in now \
		-outform DER -out signature
	mkdir -p corpus work/usr/lib/klpctl/1.0 "$CACHE/fuzz"
	cp v2.ko work/usr/lib/klpctl/1.0/fix2.ko
	for file in "$store/patches/$release/index" "usr/lib/klpctl/$release/manifest" \
		"$store/packages/$release" "$history/rejected/$release" pending $history/journal now \
		signature; do
		{ printf %b "\\0$kind" && cat "$file"; } >corpus/$((kind++))
	done
	make -s -C "$tool" O="$tmp" "$tmp/record-fuzzer"
	cd work
	expect 0 ../record-fuzzer -seed="${FUZZ_SEED:-1}" -runs="$runs" -close_fd_mask=3 -timeout=120 \
		-artifact_prefix="$CACHE/fuzz/" ../corpus
	said "Done $runs runs"
}

# maintain SCRIPT ACTION: run one of the klpctl package's scripts, with a systemctl that only logs.
maintain() {
	mkdir -p "$tmp"/{bin,run/systemd/system}
	cat >"$tmp/bin/systemctl" <<-END
		#!/bin/sh
		case \$1 in
		is-enabled) echo enabled ;;
		show) echo 'A=b "OUTPUT=$tmp/our metrics"' ;;
		*) echo "\$*" >>"$tmp/calls" ;;
		esac
	END
	chmod +x "$tmp/bin/systemctl"
	ln -sf systemctl "$tmp/bin/deb-systemd-invoke"
	: >"$tmp/calls"
	sed -E "s,/(run/systemd|usr/sbin|var/lib|etc)/,$tmp&,g" "$TOP/debian/klpctl.$1" >"$tmp/script"
	PATH=$tmp/bin:$PATH sh "$tmp/script" "$2"
	output=$(<"$tmp/calls")
}

case_the_package_starts_its_units_unless_the_policy_forbids_it() {
	maintain postinst configure
	said 'start klpctl-confirm.timer'
	said 'start klpctl-shutdown.service'
	said 'start klpctl-metrics.timer'
	install -D /dev/stdin "$tmp/usr/sbin/policy-rc.d" <<<$'#!/bin/sh\nexit 101'
	maintain postinst configure
	not_said start
}

case_removing_the_package_leaves_no_metrics_that_say_fixed() {
	local usual=$tmp/var/lib/prometheus/node-exporter/livepatch.prom
	local link=$tmp/etc/systemd/system/timers.target.wants/klpctl-metrics.timer

	install -D -m 644 /dev/stdin "$usual" <<<'# HELP livepatch_kernel_info The kernel.'
	cp "$usual" "$tmp/our metrics"
	maintain prerm upgrade
	[[ -e $usual ]]
	maintain prerm remove
	[[ ! -e $usual && ! -e "$tmp/our metrics" ]]
	echo 'not ours' >"$usual"
	maintain prerm remove
	[[ -e $usual ]]
	mkdir -p "${link%/*}"
	ln -s gone "$link"
	maintain postrm purge
	[[ ! -L $link ]]
}

run_cases
