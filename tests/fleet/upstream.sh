# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154
# A made-up stable tree, $fleet/stable, and its CVE records, $fleet/vulns, for "klpctl catch-up".

stable() { git -C "$fleet/stable" -c user.name=test -c user.email=test@invalid "$@"; }
newest_release() { stable describe --tags --abbrev=0 | cut -c2-; }

# begin_upstream VERSION FILE...: start the history with these files of the host's source.
begin_upstream() {
	mkdir -p "$fleet"/{stable,vulns/cve/published/2099}
	(cd "$pristine" && cp --parents "${@:2}" "$fleet/stable")
	stable init -q
	stable add .
	stable commit -qm "Linux $1"
	stable tag "v$1"
}

# release MESSAGE: commit what has changed, as the next stable release.
release() {
	local last

	last=$(newest_release)
	stable commit -qam "$1"
	stable tag "v${last%.*}.$((${last##*.} + 1))"
}

# release_diff NAME [TAG]: the same for one of the diffs here. As upstream, no message names a CVE.
release_diff() {
	patch -s --no-backup-if-mismatch -d "$fleet/stable" -p1 <"$TOP/tests/fleet/$1.diff"
	release "$(sed -n 's/^Subject: //p' "$TOP/tests/fleet/$1.diff")"$'\n\n'"${2-}"
}

# record CVE: publish a record which says that the newest release fixes it.
record() {
	jq -n --arg id "$1" --arg release "$(newest_release)" --arg fix "$(stable rev-parse HEAD)" \
		--arg cause "$(stable rev-list --max-parents=0 HEAD)" \
		--arg title "$(stable log -1 --format=%s)" '{
		dataType: "CVE_RECORD", dataVersion: "5.0", cveMetadata: {cveId: $id, state: "PUBLISHED"},
		containers: {cna: {title: $title, affected: [
			{vendor: "Linux", product: "Linux", defaultStatus: "unaffected", versions: [
				{version: $cause, lessThan: $fix, status: "affected", versionType: "git"}]},
			{vendor: "Linux", product: "Linux", defaultStatus: "affected", versions: [
				{version: $release, lessThanOrEqual: ($release | sub("[0-9]+$"; "*")),
				 status: "unaffected", versionType: "semver"}]}]}}}' \
		>"$fleet/vulns/cve/published/2099/$1.json"
}
