#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# On a kernel that enforces module signatures, klpctl loads signed patches and their signed
# dependencies, and says why it cannot load unsigned ones.
# kernels: debug
# cmdline: module.sig_enforce=1

# shellcheck source=tools/testing/selftests/livepatch/lib-klpctl.sh
. "$(dirname "$0")/lib-klpctl.sh"

KEY=${KDIR-}/certs/signing_key
# PAIR is a patch for SENSOR, an ordinary driver. It changes /proc/sensor from 21 C to 21.5 C.
PAIR=${SAMPLES-}/livepatch_pair.ko
SENSOR=${SAMPLES-}/livepatch_sensor.ko
# This patch has livepatch relocations, which the signature must cover.
LINKED=${SAMPLES-}/livepatch_unexported.ko

if ! file_is /sys/module/module/parameters/sig_enforce Y || [[ ! -f $KEY.pem || ! -f $PAIR ]]; then
	ktap_skip_all "needs module.sig_enforce=1, the kernel's key in KDIR, and SAMPLES"
	exit "$KSFT_SKIP"
fi

# Put signed copies of the three modules in $TMP.
set_up_all() {
	local file

	for file in "$PAIR" "$SENSOR" "$LINKED"; do
		"$KDIR/scripts/sign-file" sha256 "$KEY.pem" "$KEY.x509" "$file" \
			"$TMP/${file##*/}" ||
			return
	done
}

set_up_case() {
	set_store
	LOADED+=(livepatch_sensor livepatch_pair livepatch_unexported)
}

# ctl_with_sensor FILE STATUS ARGUMENT...: like ctl, but in a mount namespace where FILE is the
# only module in /lib/modules.
ctl_with_sensor() {
	local dir=$TMP/modules/$RELEASE

	mkdir -p "$dir" "$TMP"/{lib,base}
	ln -sfn "$TMP" "$TMP/base/lib"
	cp "$1" "$dir"
	depmod -b "$TMP/base" 2>/dev/null
	# shellcheck disable=SC2016
	run "$2" unshare -m sh -ec 'mount -t tmpfs lib "$0/lib"; mkdir "$0/lib/$1"
		mount --bind "/usr/lib/$1" "$0/lib/$1"; ln -s "$0/modules" "$0/lib"
		mount --rbind "$0/lib" /usr/lib; shift; exec klpctl "$@"' \
		"$TMP" "$HOSTTYPE-linux-gnu" "${@:3}"
}

case_a_signed_patch_loads_even_if_it_is_compressed() {
	set_up_case
	xz -1 <"$TMP/livepatch_unexported.ko" >"$TMP/packed.ko.xz"
	ctl 0 load "$TMP/packed.ko.xz"
	assert_file /proc/version '*[1-9]* threads'
	# The taint E means an unsigned module.
	assert_file /sys/module/livepatch_unexported/taint '!(*E*)'
}

case_an_unsigned_or_altered_patch_is_refused_with_the_cause() {
	local file

	set_up_case
	sed 's/ threads/ Threads/' "$TMP/livepatch_unexported.ko" >"$TMP/altered.ko"
	refute cmp -s "$TMP/altered.ko" "$TMP/livepatch_unexported.ko"
	for file in "$LINKED" "$TMP/altered.ko"; do
		# Status 7 means that the patch was refused.
		ctl 7 load "$file"
		said 'refused to load livepatch_unexported: *sign'
		refute is_loaded livepatch_unexported
	done
}

case_rehearse_foresees_the_refusal() {
	set_up_case
	ctl 7 rehearse "$LINKED"
	said sign
}

case_a_key_that_is_not_enrolled_is_named_before_the_load() {
	local by

	set_up_case
	openssl req -new -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-384 -nodes -subj /CN=Stranger \
		-keyout "$TMP/other.pem" -outform DER -out "$TMP/other.x509" 2>/dev/null
	# A signature names its key by the certificate's serial number, or with -k by the key's ID.
	for by in '' -k; do
		"$KDIR/scripts/sign-file" $by sha256 "$KEY.pem" "$KEY.x509" "$LINKED" "$TMP/ours.ko"
		klpctl rehearse --json --sample 1ms "$TMP/ours.ko" >"$TMP/json" || true
		assert_file "$TMP/json" '*"verdict"*'
		refute file_is "$TMP/json" '*"signature"*'
		"$KDIR/scripts/sign-file" $by sha256 "$TMP"/other.{pem,x509} "$LINKED" "$TMP/theirs.ko"
		ctl 7 rehearse "$TMP/theirs.ko"
		said 'the key that signed it is not enrolled'
		ctl 7 load "$TMP/theirs.ko"
	done
	in_store 0 install "$TMP/theirs.ko"
	in_store 19 check
	said 'untrusted: livepatch_unexported will be refused at boot: the key that signed it'
}

case_load_brings_a_dependency_only_if_that_is_signed() {
	set_up_case
	ctl_with_sensor "$SENSOR" 1 load "$TMP/livepatch_pair.ko"
	said 'needs module livepatch_sensor, which cannot be loaded (Key was rejected'
	refute is_loaded livepatch_pair
	ctl_with_sensor "$TMP/livepatch_sensor.ko" 0 load "$TMP/livepatch_pair.ko"
	assert_file /proc/sensor '*: 21.5 C'
	ctl 0 unload livepatch_pair
	assert_file /proc/sensor '*: 21 C'
}

case_boot_passes_over_an_unsigned_patch_and_loads_the_signed() {
	set_up_case
	xz -1 <"$TMP/livepatch_pair.ko" >"$TMP/packed.ko.xz"
	in_store 0 install "$LINKED"
	in_store 0 install "$TMP/packed.ko.xz"
	ctl_with_sensor "$TMP/livepatch_sensor.ko" 1 boot --root "$ROOT"
	said 'refused to load livepatch_unexported: *sign*1 of 2 installed patches did not load'
	assert_file /proc/sensor '*: 21.5 C'

	in_store 0 install "$TMP/livepatch_unexported.ko"
	in_store 0 boot
	assert_file /proc/version '*[1-9]* threads'
}

run_cases
