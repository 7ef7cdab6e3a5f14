"""The publications' errors come from their figures: each goes away when the figures are corrected."""

import pytest

from audit.studies.folder import Folder
from audit.studies.jensen import method
from audit.studies.jensen.publication import STUDY as JENSEN


def about(report, rule, *words):
    return [x for x in report.findings if x.rule == rule and all(word in x.message for word in words)]


WORKING_AGES = {
    "823120": "987942",
    "1005362": "1133132",
    "1156269": "1290975",
    "1171388": "1314258",
    "1194169": "1341849",
}
ERRORS = [
    ("denver", "printed-sum", ["823,120", "leave out ages 20-24"], "dependency", WORKING_AGES),
    ("denver", "printed-misquoted", ["93", "95.4"], "statements", {",93": ",95"}),
    (
        "jensen",
        "printed-repeated",
        ["45,520", "52,871"],
        "table7_8_projection",
        {"2020,0-4,22314": "2020,0-4,25917", "2020,0-4,23206": "2020,0-4,26954"},
    ),
    (
        "jensen",
        "printed-truncated",
        ["0.0003"],
        "table4_fertility",
        {"0.480,0.0004": "0.480,0.0005", "0.0003": "0.0004"},
    ),
    ("jensen", "printed-age-label", ["1-4"], "table6_total", {"\n1-4": "\n0-4"}),
    ("jensen", "printed-not-rising", ["9,873 to 8,620"], "table5_migration", {"8620": "9900"}),
    ("jensen", "printed-text-departs", ["1.9%"], "statements", {"Methods,1.9": "Methods,9.1504274"}),
    (
        "jensen",
        "printed-two-values",
        ["0.457192"],
        "table2_3_life_tables",
        {"0.000000,35365": "0.457192,35365"},
    ),
    ("physicians", "printed-sum", ["352,546", "345,515"], "statements", {"352546": "345515"}),
    ("physicians", "printed-differs", ["21.6", "21.9"], "statements", {"1359": "1338"}),
    ("physicians", "printed-misquoted", ["1.4", "1.54"], "statements", {",1.4": ",1.5"}),
    ("physicians", "printed-misquoted", ["25", "23.1"], "statements", {"model,25": "model,23"}),
    ("kenai", "printed-two-values", ["2,100", "2,185"], "table11", {"2185": "2100"}),
    ("kenai", "printed-two-values", ["0.470", "0.490"], "scalars", {"0.47": "0.49"}),
    ("kenai", "printed-misquoted", ["13.1", "12.68"], "statements", {"13.1": "12.7"}),
    ("kenai", "printed-misquoted", ["largest error", "7"], "statements", {"conclusions,7": "conclusions,6"}),
    ("kenai", "printed-repeated", ["8,446"], "table9", {"actual_population,8446": "actual_population,8500"}),
    (
        "kenai",
        "printed-follows-slip",
        ["twice from"],
        "table12",
        {",1689": ",2359", ",12745": ",13415", "workers,114": "workers,304"},
    ),
]


@pytest.mark.parametrize(("name", "rule", "words", "file", "correction"), ERRORS)
def test_an_error_is_found_once_and_not_after_its_correction(
    report, edited, name, rule, words, file, correction
):
    assert len(about(report(name), rule, *words)) == 1
    corrected = edited(name, {f"published_{file}": correction}, printed=True)
    assert any(totals.published for totals in corrected.totals.values())
    assert not about(corrected, rule, words[0])


def test_the_male_shift_goes_when_the_tables_are_computed_without_it(report, edited):
    (finding,) = about(report("jensen"), "printed-rates-shifted", "0.689591", "3,410")
    assert (finding.where, finding.effect) == ("men in 2015", pytest.approx(822_553 - 818_446, abs=3))

    slips = frozenset({method.BIRTHS_REPEATED, method.SURVIVAL_FROM_PX})
    table = JENSEN.compute(JENSEN.read(Folder(JENSEN.data)), slips).tables[method.PROJECTION]
    frame = table.to_frame().pivot(index=["year", "sex", "age_group"], columns="measure", values="value")
    corrected = edited(
        "jensen", {"published_table7_8_projection": frame.round().astype(int).to_csv()}, printed=True
    )
    assert not about(corrected, "printed-rates-shifted")
    assert about(corrected, "printed-repeated")
    assert corrected.totals["2020"].replicated == pytest.approx(818_446, abs=0.5)


def test_a_new_misprint_is_found(edited):
    found = edited("physicians", {"published_a5_projection": {"26906": "29606"}}, printed=True)
    assert about(found, "printed-differs", "29,606", "transposed")


@pytest.mark.parametrize(
    ("name", "count"), [("jensen", 13), ("denver", 4), ("physicians", 12), ("kenai", 21)]
)
def test_nothing_else_is_reported(report, name, count):
    assert len(report(name).findings) == count


def test_a_table_with_a_disputed_figure_is_not_said_to_agree_in_full(report):
    (sentence,) = [x for x in report("kenai").checked if x.startswith("Table 11: ") and "recomputation" in x]
    assert "Not counted: 2 figures that another table contradicts" in sentence
