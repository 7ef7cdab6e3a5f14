"""Project 3,144 areas, and recalculate a 53-county workbook with formualizer, in the same run.

    python benchmarks/projection.py [WORKBOOK]

The default workbook is a synthetic one in the SDC layout. Times are CPU seconds, the least of several runs.
The exit status is 1 if the projection takes a tenth of formualizer's time or more.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import formualizer

from audit.projection.project import tabulate
from audit.projection.synthetic import synthetic_inputs, write_synthetic_workbook

AREAS = 3_144


def cpu_seconds(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        path = (
            Path(sys.argv[1])
            if sys.argv[1:]
            else write_synthetic_workbook(Path(folder, "synthetic.xlsx"), 53)
        )
        theirs = cpu_seconds(lambda: formualizer.load_workbook(str(path)).evaluate_all(), 5)
    inputs = synthetic_inputs(AREAS)
    # Ten at a time, as the CPU clock of Windows ticks only every 16 ms.
    ours = cpu_seconds(lambda: [tabulate(inputs) and None for _ in range(10)], 5) / 10
    print(f"formualizer, load and recalculate {path.name}: {theirs:.3f} s")
    print(f"sdc-audit, {AREAS:,} areas x 2 sexes x 18 ages x 6 periods, with components: {ours:.4f} s")
    print(f"ratio: 1/{theirs / ours:.0f}")
    return int(10 * ours >= theirs)


if __name__ == "__main__":
    sys.exit(main())
