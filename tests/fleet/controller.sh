# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# An Ansible controller that keeps all its files in one directory, and works offline.

COLLECTION=$TOP/tools/ansible

# use_controller DIR
use_controller() {
	export ANSIBLE_HOME=$1/ansible ANSIBLE_CONFIG=$1/ansible.cfg LC_ALL=C.UTF-8
	export ANSIBLE_COLLECTIONS_PATH=$1/collections ANSIBLE_NOCOLOR=1
}

# make_controller DIR: install the collection there, from a tarball.
make_controller() {
	use_controller "$1"
	cat >"$ANSIBLE_CONFIG" <<-END
		[defaults]
		inventory = inventory
		interpreter_python = /usr/bin/python3
		callback_result_format = yaml
		inject_facts_as_vars = false
		internal_poll_interval = 0.05
		[ssh_connection]
		pipelining = true
	END
	ansible-galaxy collection build --output-path "$1" "$COLLECTION" </dev/null &&
		ansible-galaxy collection install --offline "$1"/livepatch-fleet-*.tar.gz </dev/null
}

use_fake_module() {
	cp "$TOP/tests/fleet/fake_patch.py" \
		"$ANSIBLE_COLLECTIONS_PATH/ansible_collections/livepatch/fleet/plugins/action/patch.py"
}

# write_fake_inventory LINE...: write these inventory lines here, for use with the fake module.
write_fake_inventory() {
	mkdir -p patched
	: >calls
	printf '%s\n' "$@" '[all:vars]' ansible_connection=local ansible_become=false >inventory
	export ANSIBLE_INVENTORY=$PWD/inventory
}

# playbook NAME [ARGUMENT]...
playbook() { ansible-playbook "livepatch.fleet.$1" "${@:2}" </dev/null; }

# outcomes: print the state in the roll-out's journal, and then "HOST=OUTCOME" for each host.
outcomes() {
	jq -r '[.state, (.hosts | to_entries | sort_by(.key)[] | "\(.key)=\(.value.outcome)")] |
		join(" ")' livepatch-rollout.json
}

# is VALUE PATTERN
is() {
	# shellcheck disable=SC2053
	[[ $1 == $2 ]] || { echo "'$1' is not '$2'"; return 1; }
}
