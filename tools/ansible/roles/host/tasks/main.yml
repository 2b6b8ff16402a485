# SPDX-License-Identifier: GPL-2.0
---
- name: Check livepatch_url
  ansible.builtin.assert:
    that: livepatch_url is match('[a-z+]+:[!-~]+\\Z')
    fail_msg: Set livepatch_url to the repository's URL, such as https://apt.example.com/.
    quiet: true

- name: Make the directories
  ansible.builtin.file:
    path: "{{ item }}"
    state: directory
    mode: "0755"
  loop: [/etc/apt/keyrings, /etc/klpctl]

- name: Copy the repository's key
  ansible.builtin.copy:
    src: "{{ livepatch_key }}"
    dest: /etc/apt/keyrings/livepatch.gpg
    mode: "0644"

- name: Copy the certificate of the patches
  ansible.builtin.copy:
    src: "{{ livepatch_certificate }}"
    dest: /etc/klpctl/module.der
    mode: "0644"
  when: livepatch_certificate is defined

# A version is published before its canary has tried it.
- name: Say whether apt may upgrade the patches
  ansible.builtin.copy:
    content: |
      {% if not livepatch_apt_upgrades | bool %}
      Explanation: Live patches come only from a roll-out.
      Package: livepatch-*
      Pin: release n=livepatch
      Pin-Priority: -1
      {% endif %}
    dest: /etc/apt/preferences.d/livepatch.pref
    mode: "0644"

- name: Name the repository
  ansible.builtin.copy:
    content: |
      Types: deb
      URIs: {{ livepatch_url }}
      Suites: livepatch
      Components: main
      Signed-By: /etc/apt/keyrings/livepatch.gpg
    dest: "{{ livepatch_source }}"
    mode: "0644"

# The module "apt" would need python3-apt, and only warns of a repository that it cannot reach.
- name: Read the repositories  # noqa: command-instead-of-module
  ansible.builtin.command: apt-get -q --error-on=any update
  changed_when: false

- name: Install klpctl  # noqa: command-instead-of-module
  ansible.builtin.command: apt-get -qy -o DPkg::Lock::Timeout=120 --no-remove install klpctl
  environment:
    DEBIAN_FRONTEND: noninteractive
    LC_ALL: C
  register: livepatch_installation
  changed_when: "'Setting up ' in livepatch_installation.stdout"

- name: Ask klpctl about the kernel
  livepatch.fleet.facts:
  register: livepatch_prepared

- name: Fail if the host cannot take a patch
  ansible.builtin.fail:
    msg: "{{ livepatch_prepared.ansible_facts.livepatch.unsupported }}"
  when: livepatch_prepared.ansible_facts.livepatch.unsupported is string
