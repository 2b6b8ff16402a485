# SPDX-License-Identifier: GPL-2.0
"""Refuse a host pattern that selects nothing. Ansible would skip the play, and end with status 0.

This is a lookup because no task can do it: a play without hosts runs none, and --limit applies to
a play on localhost too.
"""

from __future__ import annotations

DOCUMENTATION = r"""
name: hosts
short_description: Return a host pattern, if it selects hosts
description:
  - Internal to the playbooks of C(livepatch.fleet). Do not use it in other playbooks.
author: The livepatch-core project
"""

from typing import Any

from ansible import context
from ansible.errors import AnsibleLookupError
from ansible.inventory.manager import InventoryManager, split_host_pattern
from ansible.plugins.lookup import LookupBase


class LookupModule(LookupBase):
    def run(self, terms: list[Any], variables: Any = None, **kwargs: Any) -> list[Any]:
        if context.CLIARGS.get("syntax"):
            return terms
        pattern, limit, groups = terms[0], variables.get("ansible_limit"), variables["groups"]
        inventory = InventoryManager(self._loader, parse=False)
        for group in groups:
            inventory.add_group(group)
            for host in groups[group]:
                inventory.add_host(host, group=group)
        # A mistake in one part would leave hosts out just as silently. A group may be empty.
        for part in split_host_pattern(pattern) + split_host_pattern(limit or []):
            if part[:1] not in "!&@" and part not in groups and not inventory.get_hosts(part):
                raise AnsibleLookupError(f"no host of the inventory matches {part!r}")
        inventory.subset(limit)
        if not inventory.get_hosts(pattern):
            raise AnsibleLookupError(f"no host of the inventory matches {pattern!r}"
                                     + (f" and the limit {limit!r}" if limit else ""))
        return terms
