# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2034,SC2153,SC2154
# The part of "boot" for a guest whose root is the host's, shared over 9p. The guest's init runs
# the command, and then writes a random token and the command's status to a terminal of their own.

guest_path=/usr/bin:/usr/sbin:/bin:/sbin
userland='' token=finished-$RANDOM$RANDOM

# quote WORD...: quote for any POSIX shell. The output of printf %q needs bash.
quote() {
	local word

	for word; do
		printf "'%s' " "${word//\'/\'\\\'\'}"
	done
}

# libraries_of FILE...: print the libraries that these programs load. ldd cannot do that for
# another architecture, as it runs the program's loader.
libraries_of() {
	local name

	[[ $userland ]] || { ldd "$@" | grep -o '/[^ ]* (' | cut -d' ' -f1; return; }
	for name in $(readelf -d "$@" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/\1/p' | sort -u); do
		name=$userland/usr/lib/${CROSS%-}/$name
		echo "$name"
		libraries_of "$name"
	done
}

# Over 9p each start of a program takes some twenty round trips to the host, so
# the guest gets its own copies of those that tests run in loops.
copy_hot_programs() {
	local programs libraries name

	mapfile -t programs < <(PATH=$userland${guest_path//:/:$userland} type -P awk cat cut date \
		dmesg grep kmod sed sleep sysctl)
	mapfile -t libraries < <(libraries_of "${programs[@]}" | sort -u)
	mkdir -p "$1"/{bin,lib}
	cp -L "${programs[@]}" "$1/bin"
	cp -L "${libraries[@]}" "$1/lib"
	for name in insmod rmmod modinfo; do
		ln -s kmod "$1/bin/$name"
	done
}

make_initramfs() {
	local root=$run/initramfs path

	mkdir -p "$root"/{bin,dev,host}
	cp "$(PATH=${userland:+$userland/bin:}$PATH command -v busybox)" "$root/bin/busybox"
	cp "$TOP/scripts/guest/init" "$root/init"
	copy_hot_programs "$root/hot"
	{
		echo "token=$token interactive=$interactive share=$(quote "$share")"
		echo "job_tty=$job_tty token_tty=$token_tty userland=$(quote "$userland")"
		echo "set -- $(quote env -i -C "$PWD" HOME=/tmp LD_LIBRARY_PATH=/run/hot/lib \
			"PATH=/run/hot/bin:$snapshot/${CROSS:+guest-}bin:$guest_path" "KDIR=$snapshot/kdir" \
			"SAMPLES=$snapshot/samples" "SELFTESTS=$snapshot/selftests/livepatch" \
			"SNAPSHOT=$snapshot" "${environment[@]}" "${command[@]}")"
	} >"$root/job"
	# The guest's own /tmp and /run would hide these.
	for path in "${visible[@]}"; do
		[[ -e $path && $path =~ ^/(tmp|run)/[^/]+ ]] || continue
		printf '/run/host%s\0' "${BASH_REMATCH[0]}" >>"$root/visible.${BASH_REMATCH[1]}"
	done
	pack_initramfs "$root"
}

add_devices() {
	local fs=local,security_model=none,multidevs=remap signal=on

	! $interactive || signal=off
	devices+=(-chardev "stdio,id=job,signal=$signal"
		-chardev "file,id=token,path=${run//,/,,}/token" "${machine[@]}"
		-fsdev "$fs,id=root,readonly=on,path=/"
		-device "virtio-9p-$virtio_bus,fsdev=root,mount_tag=root")
	[[ -z $share ]] || devices+=(-fsdev "$fs,id=share,path=${share//,/,,}"
		-device "virtio-9p-$virtio_bus,fsdev=share,mount_tag=share")
}

prepare_guest() {
	if $interactive; then
		((${#command[@]})) || command=(bash --norc -i)
		environment+=("TERM=${TERM:-vt100}" 'PS1=guest:\w# ')
	fi
	((${#command[@]})) || die "name a command; try --help"
	if [[ -z $snapshot ]]; then
		snapshot=$run/snapshot
		"$TOP/scripts/build/snapshot" "$snapshot" "$flavour" "${parts[@]}" || (($? == 3)) ||
			exit 1
	fi
	[[ -z $CROSS ]] || userland=$("$TOP/scripts/build/userland")
	make_initramfs
	add_devices

	image=$snapshot/${IMAGE##*/} cpus=${cpus:-2} memory=${memory:-2048}
	# With norandmaps the emulator need not translate the C library anew for each process.
	cmdline="$machine_cmdline oops=panic panic=-1 printk.devkmsg=on norandmaps"
	# Under KASAN, QEMU's AML for routing interrupts outlasts ACPI's 30-second limit on loops.
	! grep -qs '^CONFIG_KASAN=y' "$snapshot/kdir/.config" || cmdline+=" acpi=noirq"
	cmdline+=$append
}

run_guest() {
	if $interactive; then
		start_qemu
	else
		# QEMU would make our own output non-blocking, and fail on a closed pipe.
		mkfifo "$run/output"
		cat "$run/output" &
		start_qemu </dev/null >"$run/output"
	fi
	wait_for_qemu
	wait
}

check_result() {
	local word='' status='' tainted=0

	check_console
	[[ ! -f $run/token ]] || read -r word status tainted _ <"$run/token" || true
	[[ $word == "$token" && $qemu_status == 0 ]] ||
		fail_unfinished "the guest ended without its token"
	# The taint flags show a bad page, an oops, a warning or a soft lockup even on a quiet console.
	((!(tainted & (1 << 5 | 1 << 7 | 1 << 9 | 1 << 14)))) || grep -aq "$EXPECTED" "$log" ||
		fail 125 "the kernel reported a problem (its taint is $tainted)"
	exit "$status"
}
