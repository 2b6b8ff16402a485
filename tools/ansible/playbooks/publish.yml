# SPDX-License-Identifier: GPL-2.0
---
- name: Catch up and publish for every kernel
  hosts: "{{ lookup('livepatch.fleet.hosts', livepatch_hosts | default('all')) }}"
  gather_facts: false
  strategy: ansible.builtin.linear
  tasks:
    - name: Ask each host for its kernel
      ansible.builtin.command: uname -r
      register: livepatch_uname
      changed_when: false
      ignore_errors: true
      ignore_unreachable: true
      timeout: 600

    - name: Catch up, and publish what is new
      livepatch.fleet.repository:
        step: publish
        home: "{{ livepatch_home | default('~/livepatch') }}"
        results: livepatch_uname
      run_once: true
      delegate_to: localhost
