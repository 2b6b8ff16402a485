#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Installed patches, in a Debian guest with systemd and a disk that is rebooted and crashed.
# This boots Debian's own kernel, and runs one case. REBOOTS=FLAVOUR or REBOOTS=debian runs all.
# REBOOTS=deb boots the packages of "make deb", for CONFIG or else the debian flavour's.
# kernels: stock

# shellcheck source=tests/host/lib.sh
. "$(dirname "$0")/lib.sh"

OOPS='BUG: kernel NULL pointer|Oops: 0002'
SURVIVE_OOPS=(--expect "$OOPS" --append sysctl.kernel.panic_on_oops=0)

# Debian's headers expect to be installed, and their vmlinux has no symbols.
use_debians_kernel() {
	local root headers

	debian_kernel || return
	kernel=$root/boot/vmlinuz-$release kdir=$scratch/kdir
	headers=$root/usr/src/linux-headers-$release
	mkdir "$kdir" &&
		ln -s "$headers"/{.config,.kernelvariables,Module.symvers,arch,include,scripts,tools} \
			"$kdir" &&
		ln -s "$root/usr/lib/debug/boot/vmlinux-$release" "$kdir/vmlinux" &&
		echo "include ${headers%-cloud-amd64}-common/Makefile" >"$kdir/Makefile"
}

use_flavour() {
	"$TOP/scripts/build/snapshot" "$scratch/snapshot" "$1" || return
	kernel=$scratch/snapshot/bzImage kdir=$scratch/snapshot/kdir
	release=$(<"$kdir/include/config/kernel.release")
}

# Patches are built from nothing but the packages, as on a user's machine.
use_our_packages() {
	local root=$scratch/packages deb

	CONFIG=${CONFIG:-$("$TOP/scripts/build/kernel" --configure debian)/.config} OUT=$scratch/debs \
		make -C "$TOP" deb || return
	for deb in "$scratch"/debs/*.deb; do
		dpkg -x "$deb" "$root" || return
	done
	kernel=$(echo "$root"/boot/vmlinuz-*) release=${kernel##*/vmlinuz-}
	kdir=$root/usr/src/linux-headers-$release
	mkdir -p "$files/usr/lib" && cp -r "$root/lib/modules" "$files/usr/lib" &&
		cp "$root/boot/config-$release" "$kdir/.config"
}

build_modules() {
	make -s -C "$kdir" -j"$JOBS" M="$1" CONFIG_DEBUG_INFO_BTF_MODULES= \
		KLPCTL="$files/usr/bin/klpctl" KLPCTL_MK="$TOP/tools/livepatch/klpctl.mk" modules
}

# What each guest gets: klpctl as "make install" leaves it, two modules, and patches in /opt.
gather_files() {
	local src=$scratch/modules

	case ${REBOOTS:-debian} in
	debian) use_debians_kernel ;;
	deb) use_our_packages ;;
	*) use_flavour "$REBOOTS" ;;
	esac || return
	mkdir "$scratch/tool" && cp "$KLPCTL" "$scratch/tool/klpctl" &&
		make -s -C "$TOP/tools/livepatch" O="$scratch/tool" -o "$scratch/tool/klpctl" \
			DESTDIR="$files" PREFIX=/usr install-tool &&
		cp -r "$TOP/tests/host/reboots" "$src" &&
		build_modules "$src" && build_modules "$src/upgrade" &&
		install -D -t "$files/usr/lib/modules/$release/updates" "$src"/{driver,library}.ko &&
		touch "$files/usr/lib/modules/$release"/modules.{order,builtin,builtin.modinfo} &&
		install -D -t "$files/opt" "$src"/{guest.sh,fix_*.ko,sum_*.ko} &&
		install -t "$files/opt" "$TOP"/debian/klpctl.{postinst,prerm} &&
		install -D -t "$files/opt/upgrade" "$src/upgrade/driver.ko"
}

begin_cases() {
	scratch=$(mktemp -d) || exit
	trap 'rm -rf "$scratch"' EXIT
	files=$scratch/files
	gather_files >"$scratch/log" 2>&1 && return
	tail -n 40 "$scratch/log" | sed 's/^/# /'
	ktap_exit_fail_msg "the guest's files could not be made"
}

# make_disk ['PATCH [PARAMETER]...']...: make a new disk, with these installed but never loaded.
make_disk() {
	local patch words

	cp -a "$files" "$tmp/files"
	for patch; do
		read -ra words <<<"$patch"
		"$KLPCTL" install --root "$tmp/files" "$files/opt/${words[0]}.ko" "${words[@]:1}"
	done
	"$TOP/scripts/guest/debian-disk" "$tmp/disk" "$tmp/files" strace jq
}

# boot [OPTION]...: run the steps on standard input; see reboots/guest.sh. A failure keeps its log.
boot() {
	local logs

	logs=$(scratch_dir)
	echo "== boot $((++boots)), with its console in $logs"
	"$TOP/scripts/guest/boot" --log "$logs/console" --qemu -device --qemu pci-testdev "$@" \
		--image "$kernel" --config "$kdir/.config" --disk "$tmp/disk" \
		bash -c ". /opt/guest.sh; $(cat)"
	! grep -aiE 'ordering cycle|klpctl[^ ]*\.(service|timer):[0-9]+: ' "$logs/console" || false
	rm -r "$logs"
}

crash() { boot --ending crash --expect "$OOPS"; }

case_a_machines_life() {
	make_disk
	boot <<-'END'
		reads testdev 'old driver'
		load_and_install fix_b word=two
		load_and_install fix_a word=one
		load_and_install fix_driver
		load_and_install fix_needy
		rmmod driver
	END
	# The set, its order and its parameters are back. So is a module that a patch needs.
	boot <<-'END'
		unit active
		enabled_patches_are fix_a fix_b fix_driver fix_needy
		reads version 'fix_a one'
		is "$(</sys/module/fix_b/parameters/word)" two
		reads testdev 'fix_driver plain'
		reads uptime 'fix_needy borrowed'
		klpctl uninstall fix_b
		klpctl unload fix_b
		klpctl check
		upgrade_driver
		collect_metrics
		grep -Fx 'livepatch_patch_in_effect{patch="fix_a"} 1' $METRICS
	END
	# The upgraded driver loads unpatched. The power is cut, so "install" must sync.
	boot --ending cut <<-'END'
		reads testdev 'new driver'
		enabled_patches_are fix_a fix_needy
		unit failed 'fix_driver is stale'
		ends 19 '*fix_driver*' klpctl check
		klpctl uninstall fix_driver
		klpctl install fix_load.ko bug=call
	END
	crash <<-'END'
		enabled_patches_are fix_a fix_needy fix_load
		cat /proc/loadavg
	END
	# After a power cut and a crash, only the unproven patch is skipped.
	boot --ending cut <<-'END'
		enabled_patches_are fix_a fix_needy
		reads version 'fix_a one'
		reads loadavg '[0-9]*'
		unit failed 'fix_load is skipped*went down'
		ends 19 '*fix_load*' klpctl check
		klpctl rollback
		klpctl check
	END
}

# The stock core knows no build IDs, and would patch the new driver.
case_a_driver_that_is_upgraded_under_a_running_patch_wins() {
	make_disk fix_driver
	boot --ending cut <<-'END'
		reads testdev 'fix_driver plain'
		upgrade_driver
		ends 19 '*fix_driver*' klpctl check
		rmmod driver
		modprobe driver
		[[ ! -e /proc/livepatch_blockers ]] || reads testdev 'new driver'
		ends 19 '*stale*fix_driver*' klpctl check
	END
}

case_going_back_lasts() {
	make_disk
	boot <<-'END'
		load_and_install sum_1 word=one
		load_and_install sum_2
	END
	boot --ending cut <<-'END'
		enabled_patches_are sum_2
		klpctl rollback
		reads version 'sum_1 one'
	END
	# The same by hand, with both installed.
	boot <<-'END'
		enabled_patches_are sum_1
		reads version 'sum_1 one'
		load_and_install sum_2
		load_and_install sum_1 word=again
	END
	boot --ending cut <<-'END'
		enabled_patches_are sum_1
		reads version 'sum_1 again'
	END
}

case_a_crash_at_load_falls_back_to_the_replaced_patch() {
	make_disk 'sum_1 word=good'
	boot <<<'klpctl install sum_2.ko bug=init'
	crash <<<false
	boot --ending cut <<-'END'
		enabled_patches_are sum_1
		reads version 'sum_1 good'
		unit failed 'sum_2 is skipped*went down while it was last being loaded'
	END
}

case_a_crash_after_boot_falls_back_to_the_last_parameters() {
	make_disk 'fix_load word=good'
	boot <<<'klpctl confirm; klpctl install fix_load.ko bug=call'
	crash <<<'cat /proc/loadavg'
	boot --ending cut <<-'END'
		reads loadavg 'fix_load good'
		unit failed 'falling back'
	END
}

case_staying_up_proves_a_patch_and_power_cuts_keep_it() {
	make_disk fix_a
	# Use the shipped units, but shorten the probation from ten minutes to two seconds.
	boot --ending cut <<-'END'
		is "$(stored fix_a trust)" new
		is "$(systemctl show -P SubState klpctl-confirm.timer)" waiting
		systemctl start klpctl-confirm.service
		is "$(stored fix_a trust)" new
		sed -i 's/10m\(in\)\?/2s/' /lib/systemd/system/klpctl-confirm.*
		systemctl daemon-reload
		until [[ $(stored fix_a trust) == proven ]]; do sleep 1; done
		while [[ $(systemctl show -P MainPID klpctl-confirm.service) != 0 ]]; do sleep 0.1; done
	END
	for _ in 1 2 3 4; do
		boot --ending cut <<<'enabled_patches_are fix_a; unit active'
	done
}

case_an_oops_in_one_patch_does_not_stop_the_rest() {
	make_disk fix_a 'fix_b bug=init' fix_load
	boot "${SURVIVE_OOPS[@]}" <<-'END'
		enabled_patches_are fix_a fix_load
		unit failed 'fix_b did not load*oopsed'
	END
	boot --ending cut <<-'END'
		enabled_patches_are fix_a fix_load
		unit failed 'fix_b is skipped*oopsed'
	END
}

# The core's mutex stays locked, so the rest must wait for the next boot. A shutdown would wait
# minutes for any modprobe that hangs, so "confirm" and a power cut stand in for it.
case_an_oops_in_a_callback_does_not_stop_the_boot() {
	make_disk fix_a 'fix_b bug=callback' fix_load
	boot "${SURVIVE_OOPS[@]}" --ending cut --timeout 1200 <<-'END'
		reads version 'fix_a plain'
		unit failed 'fix_b did not load*oopsed'
		[[ ! -e /proc/livepatch_blockers ]] || core_is_locked_up
		klpctl confirm
	END
	boot --ending cut <<-'END'
		enabled_patches_are fix_a fix_load
		unit failed 'fix_b is skipped*oopsed'
	END
}

case_a_clean_shutdown_does_not_prove_a_patch_that_oopsed() {
	make_disk fix_a 'fix_load bug=call'
	boot "${SURVIVE_OOPS[@]}" <<<"ends 137 '*' cat /proc/loadavg"
	boot --ending cut <<-'END'
		enabled_patches_are fix_a
		is "$(stored fix_a trust)" proven
		unit failed 'fix_load is skipped*oopsed in its code'
	END
}

# The units are not running when the package is first installed, as its scripts find them.
case_the_first_shutdown_is_trusted_and_a_removal_takes_the_metrics() {
	make_disk
	boot --append systemd.mask=klpctl.service <<-'END'
		rm /run/systemd/generator.early/klpctl.service /lib/systemd/system-generators/*debug*
		is "$(systemctl show -P ActiveState klpctl-shutdown.service)" inactive
		sh klpctl.postinst configure
		load_and_install fix_a
		journalctl --sync
		is "$(journalctl -b -o cat -t klpctl)" '*generation 1: load fix_a, by root (*): done*'
		collect_metrics
		sh klpctl.prerm remove
		test ! -e $METRICS
	END
	boot --ending cut <<-'END'
		is "$(stored fix_a trust)" ran
		is "$(klpctl history --json | jq -r '.changes[] | .command + "=" + .outcome' | xargs)" \
			'load=done install=done reboot=done boot=done'
		is "$(klpctl history --json | jq -r '.changes[-1].via')" klpctl.service
	END
}

# Only Debian can sign with its key, so a patch borrows the signature of one of its modules. That
# names an enrolled key, which is all that a rehearsal looks at.
a_key_that_is_not_enrolled_is_named_before_the_load() {
	local module patch=$files/opt/fix_a.ko

	module=$(find "${kernel%/boot/*}" -name 'dummy.ko*' -path '*/kernel/drivers/net/*' ! -path '*/debug/*')
	xz -dcf "$module" | perl -0777ne 'print substr $_, -40 - unpack "N", substr $_, -32' |
		cat "$patch" - >"$files/opt/ours.ko"
	openssl req -new -x509 -newkey rsa:2048 -nodes -subj '/CN=Live patches' -days 3650 \
		-keyout "$tmp/module.key" -outform DER -out "$tmp/module.der"
	"$kdir/scripts/sign-file" sha256 "$tmp"/module.{key,der} "$patch" "$files/opt/theirs.ko"
	make_disk
	boot --append module.sig_enforce=1 --ending cut <<-'END'
		ends 7 '*Refusal: *the key that signed it is not enrolled*' klpctl rehearse theirs.ko
		ends 7 '*not signed with a key that the kernel trusts*' klpctl load theirs.ko
		ends 0 '*will be refused*' klpctl install theirs.ko
		ends 19 '*untrusted: fix_a*' klpctl check
		klpctl rehearse --json --sample 1ms ours.ko >/tmp/json || true
		jq -e '.verdict != "refused" and all(.findings[]; .check != "signature")' /tmp/json
	END
}

if [[ ${REBOOTS-} == debian ]]; then
	case_secure_boot() { a_key_that_is_not_enrolled_is_named_before_the_load; }
fi

# The check freezes the disk, as a bad patch might. It is thawed once the patch is gone.
case_a_disk_that_hangs_does_not_keep_a_bad_patch_in_force() {
	make_disk
	boot --ending cut <<-'END'
		klpctl load --probation 1h --check 'fsfreeze -f /; >/run/frozen; false' fix_a.ko &
		until [[ -e /run/frozen ]]; do sleep 1; done
		SECONDS=0
		while [[ -e /sys/module/fix_a ]] && ((SECONDS < 200)); do sleep 1; done
		left=$(</proc/modules)
		fsfreeze -u /
		is "$left" '!(*fix_a*)'
		wait $! || is $? 16
		is "$(klpctl history --json | jq -r '.changes[-1].outcome')" faulted
	END
}

case_the_command_line_skips_all_and_costs_none() {
	make_disk fix_a
	boot --append klpctl.skip --ending cut <<<'enabled_patches_are; unit inactive'
	boot --ending cut <<<'enabled_patches_are fix_a'
}

case_a_killed_install_and_a_power_cut_leave_a_store_that_boots() {
	make_disk 'fix_a word=old'
	# With noauto_da_alloc, ext4 does not cover for a rename that comes before the sync.
	boot --ending cut --timeout 1200 <<-'END'
		mount -o remount,noauto_da_alloc /
		klpctl confirm
		kill_installs fix_b.ko word=new
	END
	boot --ending cut --timeout 1200 <<-'END'
		seen=''
		for root in /var/killed/*; do
			klpctl unload --all
			klpctl boot --root $root
			reads version '@(fix_a old|fix_b new)'
			[[ ! -e $root/ended-0 ]] || reads version 'fix_b new'
			[[ -e $root/ended-0 ]] || seen+=$(</proc/version),
			klpctl install --root $root fix_b.ko word=new
			is "$(find $root -name '.*')" ''
		done
		is "$seen" '*old*old*old*'
		is "$seen" '*new*'
	END
}

our_packages_boot_and_take_a_patch() {
	make_disk fix_a fix_driver
	boot --ending cut <<-'END'
		is "$(uname -r)" '*-livepatch'
		test -e /proc/livepatch_blockers
		test -s /sys/kernel/btf/vmlinux
		unit active
		enabled_patches_are fix_a fix_driver
		reads version 'fix_a plain'
		reads testdev 'fix_driver plain'
		modprobe nf_tables
		is "$(modinfo -F signer nf_tables)" '?*'
		is "$(</sys/module/nf_tables/taint)" ''
		klpctl check
		klpctl unload --all
		reads testdev 'old driver'
	END
}

[[ ${REBOOTS-} != deb ]] || run_cases our_packages_boot_and_take_a_patch case_a_machines_life
[[ ${REBOOTS-} ]] || run_cases case_a_machines_life
run_cases
