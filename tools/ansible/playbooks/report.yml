# SPDX-License-Identifier: GPL-2.0
---
- name: Find the hosts that are open to a CVE, or write their OpenVEX
  hosts: "{{ lookup('livepatch.fleet.hosts', livepatch_hosts | default('all')) }}"
  gather_facts: false
  become: true
  strategy: ansible.builtin.linear
  tasks:
    - name: Check livepatch_cve
      ansible.builtin.assert:
        that: livepatch_cve | default('') | string is match('(?i)CVE-[0-9]{4}-[0-9]{4,}$')
        fail_msg: Set livepatch_cve to a CVE, such as CVE-2024-1086.
        quiet: true
      when: livepatch_cve is defined or livepatch_vex is not defined
      run_once: true

    - name: Gather each host's facts
      livepatch.fleet.facts:
        cves: "{{ [livepatch_cve] if livepatch_cve is defined else [] }}"
        vex: "{{ livepatch_vex is defined }}"
        source: "{{ livepatch_source | default(omit) }}"
      register: livepatch_answer
      ignore_errors: true
      ignore_unreachable: true
      timeout: 600

    - name: Report
      livepatch.fleet.exposure:
        cve: "{{ livepatch_cve | default(omit) }}"
        vex: "{{ livepatch_vex | default(omit) }}"
        results: livepatch_answer
        path: "{{ livepatch_report | default(omit) }}"
      run_once: true
      delegate_to: localhost
