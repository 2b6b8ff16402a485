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
# The README shows the chart of this run.
CHARTED = "6.12"


def spread(values: list[float]) -> str:
    """Format the median, and the range in brackets."""
    if not values:
        return ""
    low, middle, high = map(number, (min(values), median(values), max(values)))
    return middle if low == high else f"{middle} ({low}-{high})"


def figure_cells(result: Result) -> list[str]:
    return [f"{result.row.title} ({result.row.unit})", spread(result.stock), spread(result.ours),
            number(median(result.floor)) if result.floor else "",
            number(result.ratio) if result.ratio else ""]


def target_cell(result: Result) -> str:
    return "; ".join(f"{target}: {'met' if met else 'MISSED'}"
                     for target, met in result.check_targets().items())


def table(results: list[Result], with_targets: bool) -> str:
    """Format the results as a reStructuredText table."""
    lines = [["work", "stock", "ours", "floor", "ratio"], *map(figure_cells, results)]
    if with_targets:
        for line, cell in zip(lines, ["target", *map(target_cell, results)]):
            line.append(cell)
    widths = [max(map(len, column)) for column in zip(*lines)]
    rule = ["=" * width for width in widths]
    return "".join("  ".join(map(str.ljust, line, widths)).rstrip() + "\n"
                   for line in [rule, lines[0], rule, *lines[1:], rule])


def put_in_manual(name: str, figures: str) -> None:
    """Replace the manual's table with this name, or add it after the last table."""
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
    parser.add_argument("--manual", action="store_true",
                        help="also put the figures, without the targets, in the manual")
    args = parser.parse_args()

    caption, *lines = args.samples.read_text().splitlines()
    results = read_results(lines)
    if not results:
        sys.exit(f"bench: {args.samples} has no samples")
    heading = f"{textwrap.fill(caption, 100)}\n\n"
    report = heading + table(results, with_targets=True)
    chart = draw(results, caption.split(": ")[0].replace("``", ""))

    print(report, end="")
    args.samples.with_suffix(".rst").write_text(report)
    if chart:
        args.samples.with_suffix(".svg").write_text(chart)
    else:
        args.samples.with_suffix(".svg").unlink(missing_ok=True)
    if args.manual:
        put_in_manual(args.samples.stem, heading + table(results, with_targets=False))
        if chart and args.samples.stem == CHARTED:
            PAGE.with_suffix(".svg").write_text(chart)


if __name__ == "__main__":
    main()
