# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# Build the two diffs into packages in a signed repository, $fleet/public, as the manual does.

make_signing_keys() {
	export GNUPGHOME=$fleet/gnupg
	mkdir -m 700 "$GNUPGHOME" &&
		gpg --batch --passphrase '' --quick-generate-key 'Live patches' ed25519 sign never &&
		gpg --export >"$fleet/archive-key.gpg" &&
		openssl req -new -x509 -newkey rsa:2048 -nodes -subj '/CN=Live patches' \
			-keyout "$fleet/module.key" -outform DER -out "$fleet/module.der"
}

# build_version VERSION DIFF...: in a kernel's directory.
build_version() {
	local options

	mapfile -t options <builder
	! grep -qx CONFIG_MODULE_SIG=y config || options+=(--sign "$fleet"/module.{key,der})
	XDG_CACHE_HOME=$(host_dir)/fleet "$KLPCTL" build "${options[@]}" --patch-version "$1" \
		-o "fix_$1.ko" "${@:2}" &&
		"$KLPCTL" package -o "$1.deb" "fix_$1.ko"
}

build_patches() {
	build_version 1 "$TOP/tests/fleet/good.diff" && build_version 2 "$TOP"/tests/fleet/{good,bad}.diff
}

# publish VERSION KERNEL...: replace the repository with one that has only these packages.
publish() {
	local kernel

	rm -rf "$fleet"/{public,repository}
	mkdir -p "$fleet/repository/conf"
	printf '%s\n' 'Codename: livepatch' 'Architectures: amd64' 'Components: main' 'SignWith: yes' \
		>"$fleet/repository/conf/distributions"
	for kernel in "${@:2}"; do
		reprepro -b "$fleet/repository" --outdir "$fleet/public" \
			includedeb livepatch "$fleet/$kernel/$1.deb"
	done
}
