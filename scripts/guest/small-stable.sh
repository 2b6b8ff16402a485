# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Make a small stable tree and its CVE records, for the demo and the tests of "klpctl catch-up".

# begin_stable DIR VERSION: make a repository of the files in DIR, and tag them as that release.
begin_stable() {
	stable=$(realpath "$1") stable_version=${2%-*}
	stable_version=${stable_version%.0}
	git init -q "$stable"
	add_commit "Linux $stable_version"
	in_stable tag "v$stable_version"
}

in_stable() {
	GIT_CONFIG_GLOBAL=/dev/null git -C "$stable" -c user.name=test -c user.email=test@example.invalid "$@"
}

# add_commit SUBJECT [PARAGRAPH]...: commit the files as they are, and set $commit.
add_commit() {
	in_stable add -A
	printf '%s\n\n' "$@" | in_stable commit -q --allow-empty -F -
	commit=$(in_stable rev-parse HEAD)
}

next_version() {
	local major minor sublevel

	IFS=. read -r major minor sublevel <<<"$stable_version"
	echo "$major.$minor.$((sublevel + 1))"
}

add_release() {
	stable_version=$(next_version)
	add_commit "Linux $stable_version"
	in_stable tag -a -m "Linux $stable_version" "v$stable_version"
}

# add_record DIR ID SCORE TITLE: record that the next release fixes ID, by $commit. SCORE may be
# null. As in a real record, the commits of other branches are listed too.
add_record() {
	local version

	version=$(next_version)
	mkdir -p "$1/cve/published/2099"
	jq -n --arg id "$2" --argjson score "$3" --arg title "$4" --arg commit "$commit" \
		--arg version "$version" --arg branch "${version%.*}.*" '
	{vendor: "Linux", product: "Linux"} as $linux | {
		dataType: "CVE_RECORD", dataVersion: "5.1.1",
		cveMetadata: {cveId: $id, state: "PUBLISHED"},
		containers: {cna: ({title: $title, affected: [
			$linux + {defaultStatus: "unaffected", versions: [("a" * 40, $commit, "b" * 40) |
				{version: ("1" * 40), lessThan: ., status: "affected", versionType: "git"}]},
			$linux + {defaultStatus: "affected", versions: [
				{version: "5.4", status: "affected"},
				{version: "0", lessThan: "5.4", status: "unaffected", versionType: "semver"},
				{version: $version, lessThanOrEqual: $branch, status: "unaffected",
				 versionType: "semver"},
				{version: "9.0", lessThanOrEqual: "*", status: "unaffected",
				 versionType: "original_commit_for_fix"}]}]} +
			if $score then {metrics: [{cvssV3_1: {baseScore: $score}}]} else {} end)}}' \
		>"$1/cve/published/2099/$2.json"
}
