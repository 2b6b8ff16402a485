# SPDX-License-Identifier: GPL-2.0
---
- name: Make the keys and the repository, and prepare every host
  hosts: "{{ lookup('livepatch.fleet.hosts', livepatch_hosts | default('all')) }}"
  gather_facts: false
  become: true
  strategy: ansible.builtin.linear
  tasks:
    - name: Make the keys and the repository
      livepatch.fleet.repository:
        step: create
        home: "{{ livepatch_home | default('~/livepatch') }}"
        public: "{{ livepatch_public | default(omit) }}"
        klpctl: "{{ livepatch_klpctl | default(omit) }}"
      register: livepatch_repository
      run_once: true
      delegate_to: localhost

    - name: Prepare the host
      ansible.builtin.import_role:
        name: livepatch.fleet.host
      vars:
        livepatch_key: "{{ livepatch_repository.home }}/livepatch.gpg"
        livepatch_certificate: "{{ livepatch_repository.home }}/module.der"
      when: livepatch_repository is not skipped
