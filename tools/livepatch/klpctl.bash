# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Bash completion for klpctl. Commands and options come from its --help.

# _klpctl_offer WORD...: offer the words that start with $cur. No word is expanded, unlike with
# compgen.
_klpctl_offer() {
	local word

	for word; do
		[[ $word != "$cur"* ]] || COMPREPLY+=("$word")
	done
}

_klpctl() {
	# shellcheck disable=SC2034
	local cur prev words cword split
	local -a found

	_init_completion -s || return
	if ((cword == 1)); then
		mapfile -t found < <("$1" --help | awk '/^  [-a-z]/ { print $1 }')
		_klpctl_offer "${found[@]}"
		return
	fi

	case $prev in
	-k | --kdir | --root | --git | --cves | --reviews) _filedir -d ;;
	-m | --module) _filedir 'ko?(.xz|.zst|.gz)' ;;
	-o | --output | --vmlinux | --symvers | --sign | --source) _filedir ;;
	-t | --timeout | --probation | --check | --check-limit | --sample | --package-version) ;;
	--at) ;;
	-r | --release)
		mapfile -t found < <("$1" installed 2>/dev/null | awk 'NR > 1 { print $1 }')
		;;
	*)
		case ${words[1]},$cur in
		*,-*)
			mapfile -t found < <("$1" "${words[1]}" --help 2>/dev/null |
				grep -oE -- '--[a-z-]+')
			;;
		build,*) _filedir ;;
		rehearse,* | package,*) _filedir 'ko?(.xz|.zst|.gz)' ;;
		link,* | info,* | load,* | install,*) _filedir 'ko?(.xz|.zst|.gz)' ;;
		fixed,*)
			mapfile -t found < <("$1" fixed 2>&1 | grep -oE 'CVE-[0-9-]+')
			;;
		uninstall,*)
			mapfile -t found < <("$1" installed 2>/dev/null | awk 'NR > 1 { print $3 }')
			;;
		status,* | why,* | unload,* | enable,* | disable,* | signal,* | force,*)
			mapfile -t found < <("$1" list 2>/dev/null | awk 'NR > 1 { print $1 }')
			;;
		esac
		;;
	esac
	_klpctl_offer "${found[@]}"
}

complete -o filenames -F _klpctl klpctl
