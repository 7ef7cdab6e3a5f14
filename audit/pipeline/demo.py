"""The audit of the bundled example."""

from dataclasses import replace
from pathlib import Path

from audit.bundled import EXAMPLE
from audit.files import writing
from audit.pipeline.run import run
from audit.results.report import Report


def demo() -> Report:
    """Audit a small synthetic workbook with planted faults."""
    report = run(EXAMPLE / "synthetic_projection.xlsx", published=EXAMPLE / "published")
    inputs = tuple(
        replace(item, path=Path(item.path).relative_to(EXAMPLE.parent).as_posix()) for item in report.inputs
    )
    subtitle = "A synthetic example: the counties and figures are invented, and the faults were planted."
    return replace(report, subtitle=subtitle, inputs=inputs)


def copy_example(folder: Path) -> Path:
    """Copy the example's files into `folder`, but for any that are already there."""
    for source in EXAMPLE.rglob("*"):
        target = folder / source.relative_to(EXAMPLE)
        if source.is_file() and not target.exists():
            with writing(target) as scratch:
                scratch.write_bytes(source.read_bytes())
    return folder
