import csv
import json
import re
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit import InputError, Report, write_report
from audit.report.csv_file import write_csv
from audit.report.html import report_html
from audit.report.markdown import report_markdown
from audit.report.terminal import summary
from audit.report.wording import verdict
from audit.results.exhibits import Bars, Grid, HeatMap, Lines, Pyramid, Section, SheetPicture, Waterfall
from audit.results.findings import NotChecked, Outcome, Rule
from audit.results.report import Totals

RULE = Rule(
    name="r", category="formula", severity="error", title="T", reason="", advice="Mend", bad="", good=""
)
MARKUP = '=1+1</script></svg><img src=x onerror="y">\x1b[31m|*a*'


def report_with(text):
    """A report with `text` in every place where a workbook's own words can land."""
    places = dict.fromkeys(("workbook", "sheet", "where", "source", "formula", "expected"), text)
    exhibits = [
        Grid(text, [text, text], [[text, 1.0]], note=text),
        Lines(text, [text, "b"], {text: [1, None]}),
        Bars(text, [text], {text: [-1]}),
        Waterfall(text, (text, 5), [(text, 2), (text, -1)], (text, 6)),
        HeatMap(text, [text], [text], [[float("nan")]]),
        Pyramid(text, [text], {text: ([1], [2])}),
    ]
    findings = [RULE.finding(text, range="B2", effect=float("nan"), **places)]
    outcome = Outcome(findings, [text], [NotChecked(text, text)], [Section(text, [text], exhibits)] * 2)
    report = Report.assemble(text, outcome, totals={"2020": Totals(1.0), "2025": Totals(2.0)}, subtitle=text)
    return replace(report, pictures=(SheetPicture(text, text, (3, 3), [("text", (1, 1, 2, 2))]),))


def tags_of(page):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page)
    return tags


def test_markup_in_a_workbook_adds_nothing_to_the_page():
    plain, marked_up = (tags_of(report_html(report_with(text))) for text in ("plain", MARKUP))
    assert [(tag, list(given)) for tag, given in marked_up] == [(tag, list(given)) for tag, given in plain]


def test_the_page_needs_no_other_file():
    page = report_html(report_with("plain"))
    links = [
        value for _, given in tags_of(page) for name, value in given.items() if name.endswith(("src", "href"))
    ]
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)
    assert not re.search(r"https?://|@import|url\(", page)


def test_text_stays_text_in_excel_the_terminal_and_markdown(tmp_path):
    report = report_with(MARKUP)
    write_report(report, tmp_path)
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "report.xlsx") for row in sheet for cell in row
    ]
    assert sum(str(cell.value).startswith("=1+1") for cell in cells) > 20
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert "\x1b" not in summary(report)
    assert not re.search(r"(?<!\\)(<|\*a)", report_markdown(report))
    assert json.loads((tmp_path / "report.json").read_bytes())["findings"][0]["effect"] is None


@given(st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\0")), st.floats(-1e9, 1e9))
def test_csv_text_never_starts_a_formula(tmp_path_factory, text, value):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    write_csv(path, ["a", "b"], [[text, value]])
    with path.open(encoding="utf-8", newline="") as file:
        _, (written, number) = csv.reader(file)
    assert written in (text, f"'{text}")
    assert not written.lstrip(" ").startswith(("=", "+", "-", "@"))
    assert float(number) == value


@pytest.mark.parametrize(
    ("outcome", "level"),
    [
        (Outcome(), "partial"),
        (Outcome(checked=["a"]), "clear"),
        (Outcome(checked=["a"], not_checked=[NotChecked("b", "c")]), "partial"),
        (Outcome([RULE.finding("m", severity="warning")], ["a"]), "warning"),
        (Outcome([RULE.finding("m")], ["a"]), "error"),
    ],
)
def test_all_clear_only_when_all_was_checked(outcome, level):
    assert verdict(Report.assemble("t", outcome)).level == level


def test_findings_are_ordered_by_severity_then_effect_and_ids_differ():
    effects = {"small": 5.0, "unknown": None, "large": -900.0}
    findings = [RULE.finding("note", severity="note", effect=1e6, key="k")]
    findings += [RULE.finding(name, effect=effect, key="k") for name, effect in effects.items()]
    ordered = Report.assemble("t", Outcome(findings)).findings
    assert [finding.message for finding in ordered] == ["large", "small", "unknown", "note"]
    assert len({finding.id for finding in ordered}) == 4


def test_a_report_that_cannot_be_written_leaves_the_last_one_whole(tmp_path):
    write_report(report_with("first"), tmp_path)
    (tmp_path / "report.xlsx").unlink()
    (tmp_path / "report.xlsx").mkdir()
    with pytest.raises(InputError, match=r"report\.xlsx"):
        write_report(report_with("second"), tmp_path)
    assert "second" not in (tmp_path / "report.json").read_text()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "report.json", "report.xlsx"]


def test_an_audited_file_is_never_replaced(tmp_path):
    own = tmp_path / "report.xlsx"
    own.write_bytes(b"mine")
    with pytest.raises(InputError, match="would replace"):
        write_report(Report.assemble("t", Outcome(), inputs=[own]), tmp_path)
    assert own.read_bytes() == b"mine"
