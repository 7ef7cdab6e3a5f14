"""Audit population projection workbooks.

The names listed here, and the functions of `audit.demography` that docs/api.md lists, are the public API.
Each is imported on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from audit.diff.compare import compare_versions as compare_versions
    from audit.diff.snapshot import write_snapshot as write_snapshot
    from audit.errors import InputError as InputError
    from audit.mapping.draft import draft_mapping as draft_mapping
    from audit.pipeline.accepted import write_accepted as write_accepted
    from audit.pipeline.demo import demo as demo
    from audit.pipeline.gaps import explain_gap as explain_gap
    from audit.pipeline.run import run as run
    from audit.pipeline.tracing import trace_cell as trace_cell
    from audit.projection.accuracy import score_projection as score_projection
    from audit.projection.project import project as project
    from audit.rates.fertility import fertility_rates as fertility_rates
    from audit.rates.migration import migration_rates as migration_rates
    from audit.rates.survival import survival_rates as survival_rates
    from audit.report import write_report as write_report
    from audit.results.findings import Finding as Finding
    from audit.results.report import Report as Report
    from audit.studies.catalog import list_studies as list_studies
    from audit.studies.catalog import run_study as run_study
    from audit.studies.catalog import write_study_template as write_study_template

_HOMES = {
    "Finding": "results.findings",
    "InputError": "errors",
    "Report": "results.report",
    "compare_versions": "diff.compare",
    "demo": "pipeline.demo",
    "draft_mapping": "mapping.draft",
    "explain_gap": "pipeline.gaps",
    "fertility_rates": "rates.fertility",
    "list_studies": "studies.catalog",
    "migration_rates": "rates.migration",
    "project": "projection.project",
    "run": "pipeline.run",
    "run_study": "studies.catalog",
    "score_projection": "projection.accuracy",
    "survival_rates": "rates.survival",
    "trace_cell": "pipeline.tracing",
    "write_accepted": "pipeline.accepted",
    "write_report": "report",
    "write_snapshot": "diff.snapshot",
    "write_study_template": "studies.catalog",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'audit' has no attribute {name!r}")
    return getattr(import_module(f"audit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
