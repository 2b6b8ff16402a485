# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Run the guest side of many cases in one boot. Each guest_NAME function of a test runs there under
# "set -e", in a directory with the built patches. A case gets its result with "in_guest NAME".

# boot_guest: boot the guest, with a copy of every shell function.
# shellcheck disable=SC2154
boot_guest() {
	mkdir results
	{ declare -f && declare -p kdir console syscalls && echo run_guest_cases; } >guest.sh
	"$TOP/scripts/guest/boot" --snapshot "$SNAPSHOT" --share results --log console.log \
		--timeout 3000 -- bash guest.sh >results/boot.log 2>&1 && touch results/boot.ok
	true
}

in_guest() { [[ -e results/$1.ok ]] || { cat results/boot.log "results/$1.log"; false; }; }

# The functions below run in the guest.

run_guest_cases() {
	local name module

	# shellcheck disable=SC2086,SC2163
	export $syscalls

	for name in $(compgen -A function guest_); do
		name=${name#guest_}
		dmesg -C
		(
			set -eE
			trap 'echo "failed: $BASH_COMMAND"' ERR
			"guest_$name"
		) >"/tmp/log" 2>&1
		# shellcheck disable=SC2181
		(($?)) || : >"results/$name.ok"
		cat /tmp/log >"results/$name.log"
		while read -r module _ < <(grep -v '^\w*_resident[0-9]* ' /proc/modules); do
			if [[ -d /sys/kernel/livepatch/$module || -e /sys/module/$module/retire ]]; then
				klpctl unload --timeout 5m "$module" >/dev/null || return
			else
				rmmod "$module" || return
			fi
		done
	done
}

load() { klpctl load --timeout 5m "$1.ko"; }
unload() { klpctl unload --timeout 5m "$1"; }
insert() { insmod "$kdir/$1.ko" "${@:2}"; }

# has FILE TEXT, lacks FILE TEXT
has() { [[ $(<"$1") == *"$2"* ]] || { echo "$1 lacks '$2':" && head -n 20 "$1" && false; }; }
lacks() { [[ $(<"$1") != *"$2"* ]] || { echo "$1 has '$2'" && false; }; }

logged() { dmesg >/tmp/dmesg && has /tmp/dmesg "$1"; }
not_logged() { dmesg >/tmp/dmesg && lacks /tmp/dmesg "$1"; }
