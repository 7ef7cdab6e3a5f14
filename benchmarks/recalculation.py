"""CPU time and peak memory of loading and recalculating workbooks, and the verdicts reached.

python benchmarks/recalculation.py BOOK.xlsx ...       these workbooks
python benchmarks/recalculation.py --areas 53 3144     synthetic projections with this many counties
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COLUMNS = ("formulas", "verified", "stale", "unverified", "load s", "recalc s", "own MB", "engine MB")
WRITE = """
import pathlib, sys
from audit.projection.synthetic import write_synthetic_workbook
write_synthetic_workbook(pathlib.Path(sys.argv[1]), int(sys.argv[2]))
"""
"""Run apart, because a child on Linux inherits its parent's peak memory."""


def peak_megabytes() -> list[str]:
    """Of this process, and of the largest engine process that has ended. Windows does not tell."""
    if sys.platform == "win32":
        return ["-", "-"]
    import resource

    unit = 1e6 if sys.platform == "darwin" else 1e3
    peaks = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return [f"{peak / unit:,.0f}" for peak in peaks]


def cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def measure(path: Path) -> None:
    """Imports and the first engine's process are counted. Second opinions are not."""
    start = cpu_seconds()
    from audit.workbook.load import load_workbook

    book = load_workbook(path)
    loaded = cpu_seconds()
    from audit.workbook.calculator import Calculator
    from audit.workbook.recalculation import recalculate

    calculator = Calculator(book)
    result = recalculate(book, calculator=calculator)
    calculator.close()
    seconds = [f"{each:.2f}" for each in (loaded - start, cpu_seconds() - loaded)]
    counts = [f"{each:,}" for each in (result.formulas, result.verified, result.stale, result.unverified)]
    show(path.name, [*counts, *seconds, *peak_megabytes()])


def show(name: str, entries: list[str]) -> None:
    print(f"{name[:32]:32}" + "".join(f"{entry:>11}" for entry in entries), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("books", nargs="*", type=Path)
    parser.add_argument("--areas", nargs="*", type=int, default=[])
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.measure:
        measure(options.measure)
        return
    show("workbook", list(COLUMNS))
    with tempfile.TemporaryDirectory() as folder:
        for areas in options.areas:
            options.books.append(Path(folder, f"synthetic_{areas}.xlsx"))
            subprocess.run([sys.executable, "-c", WRITE, options.books[-1], str(areas)], check=True)
        for path in options.books:
            subprocess.run([sys.executable, __file__, "--measure", path], check=False)


if __name__ == "__main__":
    main()
