"""Precision and recall of the formula checks on workbooks whose faults people have labelled.

    python benchmarks/labelled.py FOLDER

FOLDER holds the workbooks and labels.csv (workbook, sheet, cell, kind). Errors and warnings count; notes
do not. A finding is right when its range holds a cell labelled as any problem. Recall is over the cells
labelled `ref` or `calc`. A range of more than 200 cells is a miss.
"""

import csv
import sys
from collections import Counter, defaultdict
from pathlib import Path

from audit.checks.formulas.check import check_formulas
from audit.results.findings import Finding
from audit.workbook.address import Box, Cell, parse_position
from audit.workbook.load import load_workbook

WIDEST = 200


def covered(finding: Finding) -> set[Cell]:
    if not finding.sheet or not finding.range or (box := Box.parse(finding.range)).size > WIDEST:
        return set()
    return {Cell(finding.sheet, *position) for position in box.positions()}


def tally(findings: list[Finding], kinds: dict[Cell, str]) -> Counter[str]:
    errors = {cell for cell, kind in kinds.items() if kind in ("ref", "calc")}
    spans = [covered(finding) for finding in findings]
    return Counter(
        raised=len(spans),
        right=sum(any(kinds.get(cell, "no") != "no" for cell in span) for span in spans),
        errors=len(errors),
        found=len(errors & set().union(*spans)),
    )


def main(folder: Path) -> None:
    kinds: dict[str, dict[Cell, str]] = defaultdict(dict)
    with (folder / "labels.csv").open(encoding="utf-8", newline="") as file:
        for label in csv.DictReader(file):
            kinds[label["workbook"]][Cell(label["sheet"], *parse_position(label["cell"]))] = label["kind"]
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    for path in sorted(folder.glob("*.xlsx")):
        alarms = [each for each in check_formulas(load_workbook(path)).findings if each.severity != "note"]
        totals["all"] += tally(alarms, kinds[path.name])
        others = [each for each in alarms if each.rule != "loose-range"]
        totals["all, without loose-range"] += tally(others, kinds[path.name])
    for name, n in sorted(totals.items()):
        precision, recall = n["right"] / max(n["raised"], 1), n["found"] / max(n["errors"], 1)
        print(
            f"{name:25} precision {precision:.1%} ({n['right']}/{n['raised']}), "
            f"recall {recall:.1%} ({n['found']}/{n['errors']})"
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
