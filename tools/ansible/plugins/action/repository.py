# SPDX-License-Identifier: GPL-2.0
"""The steps of the playbooks "setup" and "publish" on the controller."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Any

from ansible.errors import AnsibleActionFail
from ansible.module_utils.parsing.convert_bool import boolean
from ansible.plugins.action import ActionBase
from ansible.utils.display import Display

from ..module_utils.host import Json
from ..plugin_utils.output import cell, table
from ..plugin_utils.publisher import Kernel, Publisher
from ..plugin_utils.repository import PublishError, Repository


def path_of(text: str) -> Path:
    return Path(text).expanduser().resolve()


def create(repository: Repository, args: Json) -> Json:
    deb = path_of(args["klpctl"]) if args.get("klpctl") else None
    if deb and not deb.is_file():
        raise PublishError(f"there is no file {deb}")
    repository.home.mkdir(parents=True, exist_ok=True)
    with repository.locked():
        changed = repository.make_keys()
        changed |= repository.create(path_of(args["public"]) if args.get("public") else None)
        changed |= bool(deb and repository.include(deb))
    return {"changed": changed, "home": str(repository.home)}


def find_kernels(hostvars: Any, names: list[str], results: str) -> tuple[list[Kernel], list[str]]:
    """Return each kernel of these hosts once, and the hosts that did not tell theirs."""
    kernels: dict[str, Kernel] = {}
    silent = []
    for name in names:
        host = hostvars[name]
        if host[results].get("rc") != 0:
            silent.append(name)
            continue
        options = host.get("livepatch_catch_up", [])
        kernel = Kernel(str(host[results]["stdout"]).strip(),
                        shlex.split(options) if isinstance(options, str) else [*map(str, options)],
                        boolean(host.get("livepatch_sign", True)))
        if kernels.setdefault(kernel.release, kernel) != kernel:
            raise PublishError(f"{name} differs in livepatch_catch_up or livepatch_sign from "
                               f"another host of Linux {cell(kernel.release)}")
    return list(kernels.values()), silent


def publish(repository: Repository, kernels: list[Kernel], silent: list[str]) -> Json:
    if not repository.exists():
        raise PublishError(f"{repository.home} has no repository: run livepatch.fleet.setup")
    with repository.locked():
        publisher = Publisher(repository)
        for kernel in kernels:
            Display().display(f"Catching up with Linux {cell(kernel.release)}")
            try:
                publisher.catch_up(kernel)
            except PublishError as error:
                kernel.note = str(error)
            for warning in kernel.warnings:
                Display().warning(cell(f"Linux {kernel.release}: {warning}"))
        publisher.publish(kernels)
    Display().display(table([["KERNEL", "OUTCOME", "WHY"],
                             *([kernel.release, kernel.outcome, kernel.note] for kernel in kernels),
                             *([None, "unknown", f"{name} did not answer"] for name in silent)]))
    outcomes = {kernel.outcome for kernel in kernels}
    if outcomes & {"published", "unchanged"}:
        Display().display(f"Version {publisher.version} is the newest. To roll it out: "
                          "ansible-playbook livepatch.fleet.rollout "
                          f"-e livepatch_version={publisher.version}")
    result = {"changed": "published" in outcomes}
    if silent or "failed" in outcomes:
        return {**result, "failed": True, "msg": "Not every kernel is caught up; see above."}
    return result


class ActionModule(ActionBase):
    _VALID_ARGS = frozenset(("step", "home", "public", "klpctl", "results"))

    def run(self, tmp: Any = None, task_vars: Json | None = None) -> Json:
        self._supports_check_mode = False
        result: Json = super().run(tmp, task_vars)
        args, variables = self._task.args, task_vars or {}
        repository = Repository(path_of(args["home"]))
        try:
            if args["step"] == "create":
                return {**result, **create(repository, args)}
            return {**result, **publish(repository, *find_kernels(
                variables["hostvars"], variables["ansible_play_hosts_all"], args["results"]))}
        except (PublishError, OSError, ValueError) as error:
            raise AnsibleActionFail(str(error)) from None
