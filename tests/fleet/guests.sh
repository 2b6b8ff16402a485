# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The fleet's guests. $fleet has a directory for each, and one for each kernel: "ours" or "debian".
# A guest's name is its kernel's and a digit.

# The guest's own address for the repository. QEMU hands each connection to a program.
REPOSITORY=10.0.2.100
GUEST_PACKAGES=(openssh-server python3 apt iproute2)

# copy_module FROM TO NAME: copy the module, and those that it depends on.
copy_module() {
	local file needed

	file=$(find "$1" -name "$3.ko*") && install -D -t "$2" "$file" || return
	for needed in $(/usr/sbin/modinfo -F depends "$file" | tr , ' '); do
		copy_module "$1" "$2" "$needed" || return
	done
}

# Each use_kernel_*() writes four files here: image, config, release, and builder (the options of
# "klpctl build" for this kernel).
use_kernel_debian() {
	local root release

	debian_kernel || return
	ln -s "$root/boot/vmlinuz-$release" image && ln -s "$root/boot/config-$release" config &&
		echo "$release" >release && printf '%s\n' --root "$root" --release "$release" >builder &&
		copy_module "$root/lib/modules/$release" "files/usr/lib/modules/$release/kernel" virtio_net
}

use_kernel_ours() {
	"$TOP/scripts/build/snapshot" "$PWD/snapshot" server &&
		ln -s snapshot/bzImage image && ln -s snapshot/kdir/.config config &&
		cp snapshot/kdir/include/config/kernel.release release &&
		printf '%s\n' --kdir "$PWD/snapshot/kdir" >builder
}

# Make a minimal klpctl package, which patch packages depend on. The real one takes a minute.
pack_klpctl() {
	local make=(make -s -C "$TOP/tools/livepatch" O="$fleet/tool")

	mkdir -p "$fleet"/{tool,klpctl/DEBIAN} && cp "$KLPCTL" "$fleet/tool/klpctl" &&
		"${make[@]}" -o "$fleet/tool/klpctl" DESTDIR="$fleet/klpctl" PREFIX=/usr \
			install-tool install-hooks &&
		printf '%s\n' "Package: klpctl" "Version: $("${make[@]}" version)" "Architecture: amd64" \
			"Maintainer: none" "Description: klpctl" >"$fleet/klpctl/DEBIAN/control" &&
		dpkg-deb --root-owner-group -Znone --build "$fleet/klpctl" "$fleet/klpctl.deb"
}

make_keys() {
	ssh-keygen -q -t ed25519 -N '' -f "$fleet/user-key" &&
		ssh-keygen -q -t ed25519 -N '' -f "$fleet/host-key" &&
		echo "guest $(<"$fleet/host-key.pub")" >"$fleet/known-hosts" &&
		cat >"$fleet/ssh-config" <<-END
			Host *
			HostName 127.0.0.1
			User root
			IdentityFile $fleet/user-key
			IdentitiesOnly yes
			HostKeyAlias guest
			UserKnownHostsFile $fleet/known-hosts
			KexAlgorithms curve25519-sha256
			BatchMode yes
			ControlMaster auto
			ControlPath $fleet/ssh-%p
			ControlPersist 30m
			ServerAliveInterval 10
			ServerAliveCountMax 12
		END
}

put() { install -D -m "${2:-644}" /dev/stdin "files/$1"; }

# shellcheck disable=SC2154
subscribe() {
	! $bare || return 0
	install -D -t files/opt "$fleet/klpctl.deb" &&
		put etc/apt/keyrings/livepatch.gpg <"$fleet/archive-key.gpg" &&
		printf '%s\n' 'Types: deb' "URIs: http://$REPOSITORY/" 'Suites: livepatch' \
			'Components: main' 'Signed-By: /etc/apt/keyrings/livepatch.gpg' |
		put etc/apt/sources.list.d/livepatch.sources
}

make_disk() {
	local modules

	modules=files/usr/lib/modules/$(<release)
	mkdir -p "$modules" && touch "$modules"/modules.{order,builtin,builtin.modinfo} &&
		install -D -t files/opt "$TOP"/tests/fleet/guest/* &&
		put root/.ssh/authorized_keys <"$fleet/user-key.pub" &&
		put etc/ssh/fleet-key 600 <"$fleet/host-key" &&
		printf '%s\n' 'HostKey /etc/ssh/fleet-key' 'UsePAM no' 'LoginGraceTime 0' |
		put etc/ssh/sshd_config.d/fleet.conf && subscribe || return
	# No mirror and no name server; and a dpkg that syncs, as the power will be cut.
	put etc/apt/sources.list </dev/null && put etc/resolv.conf </dev/null &&
		put etc/dpkg/dpkg.cfg.d/99mmdebstrap </dev/null &&
		"$TOP/scripts/guest/debian-disk" disk files "${GUEST_PACKAGES[@]}"
}

# free_ports COUNT: print free TCP ports. All are held open at once, so that they differ.
free_ports() {
	python3 -c 'import socket, sys
for held in [socket.create_server(("127.0.0.1", 0)) for _ in range(int(sys.argv[1]))]:
	print(held.getsockname()[1])' "$1"
}

# start_guest NAME SSH-PORT WEB-PORT
start_guest() {
	local dir=$fleet/$1 kernel=$fleet/${1%?} network=user,id=net,restrict=on,ipv6=off

	network+=,hostfwd=tcp:127.0.0.1:$2-:22,hostfwd=tcp:127.0.0.1:$3-:80
	network+=",guestfwd=tcp:$REPOSITORY:80-cmd:busybox httpd -i -h ${fleet//,/,,}/public"
	mkdir "$dir" && mkfifo "$dir"/monitor.{in,out} && cp "$kernel/disk" "$dir" || return
	echo "$2" >"$dir/ssh" && echo "$3" >"$dir/web" && : >"$dir/console"
	echo "$1 ansible_port=$2" >>"$fleet/inventory"
	"$TOP/scripts/guest/boot" --ending stay --timeout 14400 --log "$dir/console" \
		--append net.ifnames=0 --qemu -netdev --qemu "$network" \
		--qemu -device --qemu virtio-net-pci,netdev=net,romfile= \
		--qemu -monitor --qemu "pipe:$dir/monitor" \
		--image "$kernel/image" --config "$kernel/config" --disk "$dir/disk" \
		/opt/start >"$dir/log" 2>&1 &
	echo $! >"$dir/pid"
}

# start_guests NAME...
start_guests() {
	local name ports

	mapfile -t ports < <(free_ports $((2 * $#)))
	for name; do
		start_guest "$name" "${ports[@]::2}" || return
		ports=("${ports[@]:2}")
	done
	cat >>"$fleet/inventory" <<-END
		[all:vars]
		ansible_host=127.0.0.1
		ansible_user=root
		ansible_ssh_args=-F "$fleet/ssh-config" -o ControlPath="$fleet/ssh-%p"
		ansible_ssh_timeout=60
		livepatch_check=/opt/check
		livepatch_probation=3
	END
}

# eventually COMMAND...: try it every second, or every $POLL.
eventually() {
	local end=$((SECONDS + 900))

	until "$@"; do
		((SECONDS < end)) || { echo "timed out waiting for: $*"; return 1; }
		sleep "${POLL:-1}"
	done
}

# logged GUEST TEXT: count the lines of its console that contain TEXT.
logged() { grep -acF "$2" "$fleet/$1/console" || true; }

is_running() { kill -0 "$(<"$fleet/$1/pid")" 2>/dev/null; }
up_or_gone() { (($(logged "$1" "fleet: up") >= $2)) || ! is_running "$1"; }

# await_boot GUEST [COUNT]
await_boot() {
	eventually up_or_gone "$1" "${2:-1}" && is_running "$1" && return
	cat "$fleet/$1/log"
	tail "$fleet/$1/console"
	return 1
}

# on GUEST COMMAND
on() { ssh -n -F "$fleet/ssh-config" -p "$(<"$fleet/$1/ssh")" guest "$2"; }

close_ssh() {
	ssh -F "$fleet/ssh-config" -p "$(<"$fleet/$1/ssh")" -O exit guest 2>/dev/null || true
}

# tell_qemu GUEST COMMAND
tell_qemu() { is_running "$1" && echo "$2" >"$fleet/$1/monitor.in"; }

# stop_guests NAME...: fails if a kernel has reported a problem.
stop_guests() {
	local name status=0

	for name; do
		[[ -f $fleet/$name/pid ]] || continue
		close_ssh "$name"
		kill "$(<"$fleet/$name/pid")" 2>/dev/null
		wait "$(<"$fleet/$name/pid")" || { cat "$fleet/$name/log"; status=1; }
		rm -f "$fleet/$name"/{pid,disk}
	done
	return "$status"
}
