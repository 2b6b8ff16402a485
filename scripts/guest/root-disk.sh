# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2154
# The part of "boot" for a Debian system on a disk. In the guest, debian-job runs the command.

# A power cut is SIGKILL for QEMU itself, so run_guest keeps the time limit, not timeout(1).
launcher=() stop_signal=KILL
told_to_stop=false

built_in() { grep -qx "CONFIG_$1=y" "$config"; }

check_options() {
	[[ $ending =~ ^(reboot|cut|crash|stay)$ ]] ||
		die "--ending is reboot, cut, crash or stay, not '$ending'"
	[[ $config ]] || die "--disk needs --config; try --help"
	((${#command[@]})) || die "name a command; try --help"
	{ built_in CGROUPS && built_in EXT4_FS; } || die "this kernel lacks cgroups or ext4"
}

prepare_guest() {
	local device=virtio-blk-pci root=vda

	check_options
	[[ $ending != stay ]] || trap told_to_stop=true TERM
	append+=" guest.job=$ending,$(printf '%s\0' "${command[@]}" | base64 -w0)"
	((${#append} <= 1700)) || die "the command is too long for the kernel's command line"

	built_in VIRTIO_BLK || device=nvme,serial=disk root=nvme0n1
	# Without this workaround, an emulated guest with two CPUs may crash when it rewrites code.
	use_kvm || built_in GUEST_TEXT_POKE_TWICE || cpus=${cpus:-1}
	cpus=${cpus:-2} memory=${memory:-512}

	cmdline="console=ttyS0 root=/dev/$root rootwait ro oops=panic panic=-1 norandmaps$append"
	cmdline+=" mitigations=off cryptomgr.notests no_timer_check"
	# An emulator on a busy host can be slower than any time limit of systemd's.
	cmdline+=" systemd.show_status=0 systemd.default_timeout_start_sec=$timeout"
	cmdline+=" systemd.journald.forward_to_kmsg=1 printk.devkmsg=on loglevel=7"
	# The serial ports carry the console, the command's output, and its status.
	devices+=(-drive "if=none,id=disk,format=raw,cache=unsafe,file=${disk//,/,,}"
		-device "$device,drive=disk" -serial chardev:console
		-chardev "file,id=job,path=${run//,/,,}/output" -serial chardev:job
		-chardev "file,id=status,path=${run//,/,,}/status" -serial chardev:status)
}

has_status() { grep -qs ' \.' "$run/status"; }

# Killing QEMU loses all that the guest has not written to its disk.
run_guest() {
	local end=$((SECONDS + timeout)) pause=0.2

	[[ $ending != stay ]] || pause=10
	start_qemu </dev/null
	while kill -0 "$guest" 2>/dev/null && ! $told_to_stop; do
		[[ $ending != cut ]] || ! has_status || break
		((SECONDS < end)) || { qemu_status=124; break; }
		# A signal interrupts "wait", but would not interrupt a "sleep" in the foreground.
		sleep "$pause" &
		wait $! || true
	done
	stop_qemu
}

check_result() {
	local status=0 last='reboot: Restarting system'

	[[ ! -f $run/output ]] || cat "$run/output"
	[[ $ending != stay ]] || $told_to_stop || ((qemu_status)) || fail 125 "QEMU ended by itself"
	[[ $ending != crash ]] || last='Kernel panic' expect+='|Kernel panic'
	check_console
	! has_status || read -r status _ <"$run/status"
	((status == 0)) || exit "$status"
	if ((qemu_status == 0)) && { [[ $ending == crash ]] || has_status; } &&
	   { [[ $ending == cut ]] || $told_to_stop || grep -aq "$last" "$log"; }; then
		exit 0
	fi
	fail_unfinished "the boot did not end in a $ending"
}
