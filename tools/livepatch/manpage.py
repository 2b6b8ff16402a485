# SPDX-License-Identifier: GPL-2.0
"""Print a man page, made from a program's page of the manual.

usage: manpage.py PAGE VERSION

rst2man is not enough: the page is written for Sphinx, and has no man page's header.
"""

import os
import re
import sys
import time
from pathlib import Path

from docutils import core, nodes
from docutils.parsers.rst import roles
from docutils.writers import manpage

PAGES = {
    "klpctl": (8, "link, load, diagnose and keep kernel live patches"),
    "klpctl-build": (1, "make a kernel live patch from source diffs"),
    "klpctl-catch-up": (1, "make one live patch of the CVE fixes that a kernel lacks"),
}


def doc_role(_name: str, rawtext: str, text: str,
             *_rest: object) -> tuple[list[nodes.Node], list[nodes.Node]]:
    return [nodes.emphasis(rawtext, f"{text}.rst")], []


def as_list(table: nodes.table) -> nodes.definition_list:
    """Turn a two-column table into a definition list, with its headings in italics."""
    items = nodes.definition_list()
    for row in list(table.findall(nodes.row)):
        if isinstance(row.parent, nodes.thead):
            for cell in row:
                cell[0][:] = [nodes.emphasis("", cell.astext())]
        term, definition = row
        items += nodes.definition_list_item("", nodes.term("", "", *term[0]),
                                            nodes.definition("", *definition))
    return items


def tidy(roff: str) -> str:
    """Fix what mandoc warns of: a gap after a heading, and a font that it lacks."""
    roff = re.sub(r"^(\.S[HS] .*\n)\.sp\n", r"\1", roff, flags=re.MULTILINE)
    return roff.replace("\n.ft C\n", "\n.ft CR\n")


def main() -> None:
    page, version = Path(sys.argv[1]), sys.argv[2]
    changed = int(os.environ.get("SOURCE_DATE_EPOCH") or page.stat().st_mtime)

    class Translator(manpage.Translator):
        def header(self) -> str:
            date = time.strftime("%Y-%m-%d", time.gmtime(changed))
            section, summary = PAGES[page.stem]
            return (f'.TH {page.stem.upper()} {section} {date} "klpctl {version}"\n'
                    f".SH NAME\n{page.stem} \\- {summary}\n")

    roles.register_local_role("doc", doc_role)
    settings = {"halt_level": 2, "syntax_highlight": "none"}
    tree = core.publish_doctree(page.read_text("utf-8"), str(page), settings_overrides=settings)
    for table in list(tree.findall(nodes.table)):
        table.replace_self(as_list(table))
    writer = manpage.Writer()
    writer.translator_class = Translator
    roff = core.publish_from_doctree(tree, writer=writer, settings_overrides=settings)
    sys.stdout.buffer.write(tidy(roff.decode()).encode())


if __name__ == "__main__":
    main()
