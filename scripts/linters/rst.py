# SPDX-License-Identifier: GPL-2.0
"""Check the manual's syntax, and that the pages it names exist.

usage: rst.py HOST-SOURCE
"""

import io
import re
import sys
from pathlib import Path

from docutils import core, nodes
from docutils.parsers.rst import Directive, directives, roles

TOP = Path(__file__).resolve().parents[2]
MANUAL = TOP / "Documentation/livepatch"
# The graft removes the host's pages on livepatch, except this one.
HOST_PAGE = MANUAL / "reliable-stacktrace.rst"


class SphinxDirective(Directive):
    """A stub for directives that only the kernel's Sphinx set-up defines."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        return []


def syntax_errors(page: Path) -> list[str]:
    messages = io.StringIO()
    core.publish_doctree(page.read_text(), str(page.relative_to(TOP)), settings_overrides={
        "warning_stream": messages, "halt_level": 5, "syntax_highlight": "none"})
    return messages.getvalue().splitlines()


def exists_after_graft(page: Path, host: Path) -> bool:
    ours = TOP / page
    if ours.parent == MANUAL and ours != HOST_PAGE:
        return ours.exists()
    return ours.exists() or (host / page).exists()


def dead_links(page: Path, host: Path) -> list[str]:
    text = page.read_text()
    targets = [Path(name) for name in re.findall(r"Documentation/[\w/-]+\.rst", text)]
    targets += [MANUAL.relative_to(TOP) / f"{name}.rst"
                for name in re.findall(r":doc:`(?:[^`<]*<)?([\w-]+)>?`", text)]
    return [f"{page.relative_to(TOP)}: there is no {target}" for target in targets
            if not exists_after_graft(target, host)]


def index_errors() -> list[str]:
    index = MANUAL / "index.rst"
    if not index.exists():
        return [f"there is no {index.relative_to(TOP)}"]
    listed = set(re.findall(r"^[ \t]+([\w-]+)$", index.read_text(), re.MULTILINE))
    pages = {page.stem for page in MANUAL.glob("*.rst")} - {"index"}
    return ([f"index.rst lacks {name}" for name in sorted(pages - listed)]
            + [f"index.rst lists {name}, which does not exist" for name in sorted(listed - pages)])


def main() -> int:
    for name in ("toctree", "kernel-doc", "only", "highlight"):
        directives.register_directive(name, SphinxDirective)
    for name in ("doc", "ref", "c:func", "c:type"):
        roles.register_generic_role(name, nodes.literal)
    findings = index_errors()
    for page in sorted(MANUAL.glob("*.rst")):
        findings += syntax_errors(page) + dead_links(page, Path(sys.argv[1]))
    findings += dead_links(TOP / "README.md", Path(sys.argv[1]))
    for finding in findings:
        print(finding)
    return 1 if findings else 0


if __name__ == "__main__":
    sys.exit(main())
