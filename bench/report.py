# SPDX-License-Identifier: GPL-2.0
"""Turn a run's samples into a table and a chart beside them, and print the table."""

import argparse
import re
import sys
import textwrap
from pathlib import Path
from statistics import median

from chart import draw
from rows import Result, number, read_results

PAGE = Path(__file__).resolve().parents[1] / "Documentation/livepatch/performance.rst"
# The run that the README shows.
CHARTED = "6.12"


def spread(values: list[float]) -> str:
    if not values:
        return ""
    low, middle, high = map(number, (min(values), median(values), max(values)))
    return middle if low == high else f"{middle} ({low}-{high})"


def cells(result: Result) -> list[str]:
    row, target = result.row, ""
    if result.met is not None:
        target = f"at most {row.limit}" if row.limit else number(row.ratio or 0)
        target += ": met" if result.met else ": MISSED"
    return [f"{row.title} ({row.unit})", spread(result.stock), spread(result.ours),
            number(median(result.floor)) if result.floor else "",
            number(result.ratio) if result.ratio else "", target]


def table(results: list[Result]) -> str:
    lines = [["work", "stock", "ours", "floor", "ratio", "target"], *map(cells, results)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    rule = ["=" * width for width in widths]
    return "".join("  ".join(map(str.ljust, line, widths)).rstrip() + "\n"
                   for line in [rule, lines[0], rule, *lines[1:], rule])


def put_in_manual(name: str, figures: str) -> None:
    """In place of the run with this name, or else after the last one."""
    page = PAGE.read_text()
    first, last = f".. figures of {name}\n\n", "\n.. end of figures\n"
    old = re.search(f"{re.escape(first)}.*?{re.escape(last)}", page, re.DOTALL)
    if old:
        page = page[:old.start()] + first + figures + last + page[old.end():]
    else:
        at = page.rindex(last) + len(last)
        page = page[:at] + "\n" + first + figures + last + page[at:]
    PAGE.write_text(page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", type=Path, help="NAME.samples, whose first line is a caption")
    parser.add_argument("--manual", action="store_true", help="put them in the manual too")
    args = parser.parse_args()

    caption, *lines = args.samples.read_text().splitlines()
    results = read_results(lines)
    if not results:
        sys.exit(f"bench: {args.samples} has no samples")
    figures = f"{textwrap.fill(caption, 100)}\n\n{table(results)}"
    chart = draw(results, caption.split(": ")[0].replace("``", ""))

    print(figures, end="")
    args.samples.with_suffix(".rst").write_text(figures)
    if chart:
        args.samples.with_suffix(".svg").write_text(chart)
    else:
        args.samples.with_suffix(".svg").unlink(missing_ok=True)
    if args.manual:
        put_in_manual(args.samples.stem, figures)
        if chart and args.samples.stem == CHARTED:
            PAGE.with_suffix(".svg").write_text(chart)


if __name__ == "__main__":
    main()
