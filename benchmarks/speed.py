"""Time whole commands, process start to exit, against their peers in the same run.

    pip install -e ".[bench]"
    python benchmarks/speed.py [--workbook BOOK --revised BOOK] [--peers] [--repeats N]

The default workbooks are synthetic, with 53 counties. `--peers` adds spreadsheet-auditor and `formulas`,
which take minutes. Run it on an idle machine. The exit status is 1 if a target is missed.
"""

import argparse
import compileall
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

import audit
from audit.projection.synthetic import NOTICE, synthetic_inputs, write_synthetic_workbook
from audit.projection.workbook import write_workbook

OPENPYXL = "import sys, openpyxl; [openpyxl.load_workbook(sys.argv[1], data_only=d) for d in (False, True)]"
FORMULAS = "import sys, formulas; formulas.ExcelModel().loads(sys.argv[1]).finish().calculate()"
COUNTIES = 53
FINISHED = (0, 1, 6)
"""Exit statuses. spreadsheet-auditor gives 6 when it stops at its default cap of 50,000 formulas."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run_once(command: list[str], watch_memory: bool) -> Cost:
    """Memory is the resident size of the process and its children together, sampled every 10 ms."""
    started, peak = time.perf_counter(), 0
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while watch_memory and process.poll() is None:
        with suppress(psutil.Error):
            parent = psutil.Process(process.pid)
            peak = max(
                peak, sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True)))
            )
        time.sleep(0.01)
    if process.wait() not in FINISHED:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Cost(time.perf_counter() - started, peak / 1e6)


def measure(commands: dict[str, list[str]], repeats: int) -> dict[str, Cost]:
    """The median time of runs taken in turn, and the memory of one more, as sampling it costs time."""
    rounds = [{name: run_once(command, False) for name, command in commands.items()} for _ in range(repeats)]
    costs = {}
    for name, command in commands.items():
        watched = run_once(command, True)
        seconds = statistics.median(each[name].seconds for each in rounds) if rounds else watched.seconds
        costs[name] = Cost(seconds, watched.megabytes)
        print(f"{name:<32}{seconds:8.2f} s{watched.megabytes:8.0f} MB", flush=True)
    return costs


def main(folder: Path) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--workbook", type=Path)
    parser.add_argument("--revised", type=Path, help="a later version of the workbook, for diff")
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    compileall.compile_dir(Path(audit.__file__).parent, quiet=1)  # As pip does when it installs.

    small = write_synthetic_workbook(folder / "small.xlsx", COUNTIES)
    large = write_synthetic_workbook(folder / "large.xlsx", 10 * COUNTIES)
    book = options.workbook or small
    versions = (book, options.revised) if options.revised else (small, revised_copy(folder / "revised.xlsx"))

    def ours(*arguments: object) -> list[str]:
        return [sys.executable, "-m", "audit", *map(str, arguments), "--out", str(folder / "out")]

    cost = measure(
        {
            "run": ours("run", book),
            "openpyxl, opening twice": [sys.executable, "-c", OPENPYXL, str(book)],
            "diff": ours("diff", *versions),
            "run, 53 synthetic counties": ours("run", small),
            "run, 530 synthetic counties": ours("run", large),
        },
        options.repeats,
    )
    run, baseline, diff, few, many = cost.values()
    if options.peers:
        auditor = [str(Path(sys.executable).with_name("spreadsheet-auditor")), str(book), "--out"]
        peers = {
            "spreadsheet-auditor": [*auditor, str(folder / "peer.md")],
            "formulas": [sys.executable, "-c", FORMULAS, str(book)],
        }
        for name, peer in measure(peers, 0).items():
            print(f"{name} takes {peer.seconds / run.seconds:.1f} times as long as run")
    targets = {
        "run / openpyxl": (run.seconds / baseline.seconds, 1),
        "peak MB of run": (run.megabytes, 300),
        "diff / run": (diff.seconds / run.seconds, 2),
        "time, 10 times the counties": (many.seconds / few.seconds, 11),
        "memory, 10 times the counties": (many.megabytes / few.megabytes, 11),
    }
    for name, (value, most) in targets.items():
        print(f"{name:<32}{value:8.2f}   at most {most}{'' if value <= most else '   MISSED'}")
    return int(any(value > most for value, most in targets.values()))


def revised_copy(path: Path) -> Path:
    inputs = synthetic_inputs(COUNTIES, multipliers=(0.2, 0.6, 0.6, 0.55, 0.7, 0.7))
    return write_workbook(path, inputs, [NOTICE])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(scratch)))
