#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# "vex", "needs-reboot", "would-lose" and their hooks. One guest runs them all; see reboot.sh.

# shellcheck source=tools/livepatch/tests/lib.sh
. "$(dirname "$0")/lib.sh"

release=$(<"$KDIR/include/config/kernel.release")
export NEEDRESTART=$CACHE/needrestart

# Installing needrestart would have it restart this machine's services.
unpack_needrestart() (
	rm -rf "$1.new" && mkdir "$1.new" && cd "$1.new" &&
		apt-get -q download needrestart lib{intl,proc-processtable,sort-naturally}-perl \
			lib{term-readkey,module-find}-perl || exit
	for deb in *.deb; do
		dpkg-deb -x "$deb" . && rm "$deb" || exit
	done
	cp -r usr/lib/*/perl5/*/* usr/share/perl5 && mv "$1.new" "$1"
)

# described FILE ENTRY...: link a sample that has these further entries of .modinfo.
described() {
	objcopy -O binary -j .modinfo "$SAMPLES/livepatch_fix.ko" modinfo
	printf '%s\0' "${@:2}" >>modinfo
	objcopy --update-section .modinfo=modinfo "$SAMPLES/livepatch_fix.ko" "$1"
	klpctl link -k "$KDIR" "$1"
}

# kernel RELEASE TEXT: install an image, whose changelog has TEXT.
kernel() {
	install -D /dev/null "root/boot/vmlinuz-$1"
	gzip <<<"$2" | install -D /dev/stdin "root/usr/share/doc/linux-image-$1/changelog.gz"
}

# deb NAME VERSION [STATUS]
deb() {
	printf '%s\n' "Package: ${1,,}" "Status: ${3:-install ok installed}" "Version: $2" \
		'Architecture: amd64' 'Maintainer: -' 'Description: -' '' >>root/var/lib/dpkg/status
}

run_guest() {
	lock "$NEEDRESTART.lock"
	[[ -d $NEEDRESTART ]] || unpack_needrestart "$NEEDRESTART"
	{ echo "\$nrconf{hook_d} = '$NEEDRESTART/etc/needrestart/hook.d';" &&
		cat "$tool/hooks/needrestart.conf"; } >needrestart.conf
	described account.ko klp_cve=CVE-2099-000{1,2} \
		'klp_account=CVE-2099-0003 not-affected it is not "built"' \
		'klp_account=CVE-2099-0004 needs-reboot a structure grows' \
		'klp_account=CVE-2099-0005 needs-review a lock moves'
	described closed.ko klp_cve=CVE-2099-0001 'klp_account=CVE-2099-0003 not-affected not built'
	described other-release.ko klp_cve=CVE-2099-0001 'klp_account=CVE-2099-0002 not-affected no'
	respell other-release.ko "vermagic=${release::1}" vermagic=5
	described override.ko klp_cve=CVE-2099-0002
	perl -0777pi -e 's/livepatch_fix\0/livepatch_top\0/g' override.ko
	kernel 99.9 ''
	kernel 99.10 'CVE-2099-0001 CVE-2099-0002'
	kernel 99.11 'a fix (CVE-2099-00011, CVE-2099-0002), and another (CVE-2099-0004)'
	touch root/boot/vmlinuz-99.12.dpkg-new
	mkdir -p root/{etc,var/lib/dpkg}
	printf '%s\n' 'VERSION_ID="12"' 'ID="debian"' >root/etc/os-release
	for name in "linux-image-$release" linux-libc-dev linux-perf linux-image-6.1-rt-amd64; do
		deb "$name" 6.1+2-1~deb12u1
	done
	deb linux-headers-99.9 99.9-1
	deb "linux-headers-$release" 6.1+2-1~deb12u1 'deinstall ok config-files'
	"$TOP/scripts/guest/boot" --snapshot "$SNAPSHOT" --share "$PWD" --env NEEDRESTART="$NEEDRESTART" -- \
		bash "$tool/tests/reboot.sh" "$PWD"
}

begin_cases() {
	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch"' EXIT
	mkdir "$scratch/guest" && cd "$scratch/guest" || exit
	(set -e && run_guest) >"$scratch/log" 2>&1
	# shellcheck disable=SC2181
	(($? == 0)) && return
	tail -n 40 "$scratch/log" | sed 's/^/# /'
	ktap_exit_fail_msg "the guest failed"
}

# ran NAME STATUS: that command of the guest's must have ended so. Its output is in $output.
ran() {
	output=$(cat "$1".{out,err})
	echo "$output"
	[[ $(<"$1.status") == "$2" ]]
}

gave() { ran "$1" "$2" && jq -e "$3" "$1.out"; }

case_vex_says_fixed_only_of_what_is_in_effect() {
	gave vex 0 '[.statements[] | "\(.vulnerability.name[-1:]) \(.status)"] ==
		["1 fixed", "2 fixed", "3 not_affected", "4 affected", "5 affected"]'
	gave vex-disabled 0 '[.statements[].status] == ["affected", "affected"]'
	ran vex-rebuilt 7
	said 'a scanner sees another build'
}

case_vex_has_what_its_schema_requires() {
	gave vex 0 'keys == ["@context", "@id", "author", "statements", "timestamp", "tooling", "version"]
		and (.["@id"] | test("^urn:uuid:[-0-9a-f]{36}$")) and (.timestamp | fromdate) > 0
		and .version == 1 and .statements[2].justification == "vulnerable_code_not_present"
		and .statements[2].impact_statement == "it is not \"built\""
		and all(.statements[3, 4]; .action_statement)'
}

case_vex_names_only_the_running_kernel_s_packages() {
	local version='@6.1%2B2-1~deb12u1?arch=amd64' name=${release//+/%2B}

	diff <(jq -r '.statements[0].products[]["@id"]' vex.out) - <<-END
		pkg:deb/debian/linux-image-$name$version
		pkg:deb/debian/linux-libc-dev$version
		pkg:generic/linux-kernel@$name
	END
}

case_a_document_that_is_no_longer_true_is_removed() {
	diff <(jq .statements written.json) <(jq .statements vex.out)
	ran vex-none 5
	[[ ! -e host.json ]]
}

case_a_fix_is_lost_unless_the_changelog_or_a_patch_has_it() {
	gave newer 18 '.release == "99.11" and .lost == ["CVE-2099-0001"]'
	ran named 0
	said 'Booting Linux 99.10 would lose none of the 2 fixes in effect.'
	gave patched 0 '.lost == []'
	gave nameless 18 '.lost == [] and .lost_patches == ["livepatch_fix"]'
	expect 2 klpctl would-lose ../99.9
}

case_the_same_release_keeps_only_patches_that_are_installed_for_its_build() {
	gave not-installed 18 '.lost == ["CVE-2099-0001", "CVE-2099-0002"]'
	ran installed 0
	ran reinstalled 0
	gave rebuilt 18 '.lost == ["CVE-2099-0001", "CVE-2099-0002"]'
}

case_an_installed_patch_that_overrides_a_fix_loses_it() {
	gave overridden 18 '.lost == ["CVE-2099-0001"]'
}

case_a_reboot_is_needed_for_what_stays_open() {
	gave newer 18 '.needed and [.open[] | [.id, .status, .fixed_by_reboot]] ==
		[["CVE-2099-0004", "needs-reboot", true], ["CVE-2099-0005", "needs-review", false]]'
	ran newer-text 18
	said 'Booting Linux 99.11 would fix 1 of those 2.'
	said 'Booting Linux 99.11 would lose the live fix of CVE-2099-0001.'
	gave closed 0 '.needed == false'
	gave unpatched 18 '.needed == null'
}

case_the_hooks_speak_only_of_a_patched_kernel_and_never_fail() {
	local needed='A reboot is still needed, as no live patch fixes CVE-2099-0004, CVE-2099-0005.'

	ran unpatched-hook 0
	[[ -z $output ]]
	ran unpatched-motd 0
	[[ -z $output ]]
	ran hook 0
	said 'Booting Linux 9.9 would lose the live fix of CVE-2099-0001, CVE-2099-0002.'
	[[ ! -s hook.out ]]
	ran motd 0
	said "$needed"
	ran needrestart 0
	said "$needed"
	ran needrestart-batch 0
	said NEEDRESTART-KCUR
	not_said reboot
}

run_cases
