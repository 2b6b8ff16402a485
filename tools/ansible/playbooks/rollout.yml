# SPDX-License-Identifier: GPL-2.0
# Rehearse a version on every host, apply it in waves, and revert it if too many hosts fail.
#
# Errors are ignored until the last play. Otherwise Ansible would drop a failed host, or end the
# run, while hosts still had to be reverted. The action "journal" records each result instead,
# and sets facts of localhost that tell the later plays which hosts to work on.
---
- name: Rehearse on every host
  hosts: "{{ lookup('livepatch.fleet.hosts', livepatch_hosts | default('all')) }}"
  gather_facts: false
  become: true
  strategy: ansible.builtin.linear
  tasks:
    - name: Open the journal
      livepatch.fleet.journal:
        step: begin
        path: "{{ livepatch_journal | default('livepatch-rollout.json') }}"
        version: "{{ livepatch_version | default(none) }}"
        waves: &waves "{{ livepatch_waves | default([1, 4, 16, 64, 256]) }}"
        max_failures: "{{ livepatch_max_failures | default(0) }}"
      run_once: true
      delegate_to: localhost
      delegate_facts: true

    - name: Skip the rehearsal if an earlier run was reverting
      ansible.builtin.meta: end_play
      when: not hostvars.localhost.ansible_facts.livepatch_rolling

    - name: Rehearse
      livepatch.fleet.patch:
        <<: &settings
          version: "{{ livepatch_version | string }}"
          source: "{{ livepatch_source | default(omit) }}"
          timeout: "{{ livepatch_timeout | default(omit) }}"
          probation: "{{ livepatch_probation | default(300) }}"
          check: "{{ livepatch_check | default(omit) }}"
          check_limit: "{{ livepatch_check_limit | default(omit) }}"
          tolerate: "{{ livepatch_tolerate | default(omit) }}"
      check_mode: true
      register: livepatch_rehearsal
      ignore_errors: true
      ignore_unreachable: true
      # A host that crashes does not close its connection, so the task needs a time limit.
      timeout: &time_limit >-
        {{ 2 * (livepatch_probation | default(300) | int) +
           6 * (livepatch_timeout | default(60) | int) +
           3 * (livepatch_check_limit | default(60) | int) + 600 }}

    - name: Record the rehearsals, and order the hosts
      livepatch.fleet.journal:
        step: rehearsed
        waves: *waves
        results: livepatch_rehearsal
      run_once: true
      delegate_to: localhost
      delegate_facts: true

- name: Patch a wave
  hosts: "{{ hostvars.localhost.ansible_facts.livepatch_queue | default(['!all'], true) }}"
  serial: "{{ hostvars.localhost.ansible_facts.livepatch_sizes | default([1]) }}"
  gather_facts: false
  become: true
  strategy: ansible.builtin.linear
  tasks:
    - name: Record the hosts of this wave
      livepatch.fleet.journal:
        step: start-wave
      run_once: true
      delegate_to: localhost
      delegate_facts: true

    - name: Put the patch on probation
      livepatch.fleet.patch:
        <<: *settings
        checksum: "{{ livepatch_rehearsal.checksum }}"
        rehearse: false
      register: livepatch_trial
      ignore_errors: true
      ignore_unreachable: true
      timeout: *time_limit

    - name: Record the wave's results
      livepatch.fleet.journal:
        step: end-wave
        results: livepatch_trial
      run_once: true
      delegate_to: localhost
      delegate_facts: true

    - name: Start no further wave
      ansible.builtin.meta: end_play
      when: not hostvars.localhost.ansible_facts.livepatch_rolling

- name: Take a stopped version off the hosts, and keep it out
  hosts: "{{ hostvars.localhost.ansible_facts.livepatch_undo | default(['!all'], true) }}"
  gather_facts: false
  become: true
  strategy: ansible.builtin.linear
  tasks:
    - name: Wait for a host that may be rebooting
      ansible.builtin.wait_for_connection:
        timeout: "{{ livepatch_reconnect | default(300) }}"
      when:
        - livepatch_trial.outcome is not defined
        - inventory_hostname in hostvars.localhost.ansible_facts.livepatch_touched
      register: livepatch_reconnection
      ignore_errors: true
      ignore_unreachable: true

    - name: Revert to the earlier patches
      livepatch.fleet.patch:
        <<: *settings
        state: reverted
        pin_only: "{{ inventory_hostname not in hostvars.localhost.ansible_facts.livepatch_touched }}"
      register: livepatch_reversal
      ignore_errors: true
      ignore_unreachable: true
      timeout: *time_limit

    - name: Record the reverts
      livepatch.fleet.journal:
        step: undone
        results: livepatch_reversal
      run_once: true
      delegate_to: localhost
      delegate_facts: true

- name: Print the summary
  hosts: "{{ livepatch_hosts | default('all') }}"
  gather_facts: false
  strategy: ansible.builtin.linear
  tasks:
    - name: Close the journal
      livepatch.fleet.journal:
        step: end
      run_once: true
      delegate_to: localhost
      delegate_facts: true
      register: livepatch_end

    - name: Fail the hosts that were left out or went wrong
      ansible.builtin.fail:
        msg: The roll-out is not complete; see its summary above.
      when: inventory_hostname in livepatch_end.ansible_facts.livepatch_at_fault
