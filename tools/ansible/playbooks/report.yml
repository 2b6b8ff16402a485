# SPDX-License-Identifier: GPL-2.0
---
- name: Find the hosts that are open to a CVE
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
      run_once: true

    - name: Gather each host's facts
      livepatch.fleet.facts:
        cves: ["{{ livepatch_cve }}"]
        source: "{{ livepatch_source | default(omit) }}"
      register: livepatch_answer
      ignore_errors: true
      ignore_unreachable: true
      timeout: 600

    - name: Report
      livepatch.fleet.exposure:
        cve: "{{ livepatch_cve }}"
        results: livepatch_answer
        path: "{{ livepatch_report | default(omit) }}"
      run_once: true
      delegate_to: localhost
