"""From results to the terminal, HTML, Excel, Markdown and JSON."""

from collections.abc import Sequence
from pathlib import Path

from audit.errors import InputError
from audit.files import StrPath, write_text
from audit.results.exhibits import Section
from audit.results.report import Report


def write_report(report: Report, out: StrPath, *, markdown: bool = False) -> list[Path]:
    """Write report.html, report.xlsx and report.json into the folder `out`, and summary.md on request."""
    from audit.report.data import report_json
    from audit.report.excel import write_excel
    from audit.report.html import report_html
    from audit.report.markdown import report_markdown

    folder = Path(out)
    if any(Path(item.path).resolve() == (folder / "report.xlsx").resolve() for item in report.inputs):
        raise InputError(
            "the report would replace this audited file; choose another --out", folder / "report.xlsx"
        )
    texts = {"report.html": report_html(report), "report.json": report_json(report)}
    if markdown:
        texts["summary.md"] = report_markdown(report)
    # The workbook goes first: Excel may hold it open, and then the folder must keep the last report whole.
    write_excel(report, folder / "report.xlsx")
    for name, text in texts.items():
        write_text(folder / name, text)
    return [*(folder / name for name in texts), folder / "report.xlsx"]


def write_page(path: Path, title: str, lead_paragraphs: Sequence[str], sections: Sequence[Section]) -> None:
    """Write one self-contained HTML page. The first paragraph is its headline."""
    from audit.report.html import page_html

    write_text(path, page_html(title, lead_paragraphs, sections))
