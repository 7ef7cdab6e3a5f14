"""Each publication's figures, read from its CSV files without the product's readers, against the method."""

import csv

import numpy as np
import pytest

from audit.studies.denver import method as denver
from audit.studies.denver.checks import as_described
from audit.studies.denver.publication import STUDY as DENVER
from audit.studies.folder import Folder
from audit.studies.jensen import method as jensen
from audit.studies.jensen.publication import STUDY as JENSEN
from audit.studies.kenai import method as kenai
from audit.studies.kenai.publication import STUDY as KENAI
from audit.studies.physicians import method as physicians
from audit.studies.physicians.publication import STUDY as PHYSICIANS


def rows(study, name):
    with (study.data / f"published_{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def run(study, *corrected, also=()):
    slips = {slip.name for slip in study.slips} - set(corrected) | set(also)
    return study.compute(study.read(Folder(study.data)), frozenset(slips))


def figure(table, **labels):
    return float(table.select(**labels).values)


def digits(text):
    return pytest.approx(float(text), abs=0.5001 * 10 ** -len(text.partition(".")[2]))


def test_jensen_life_tables_to_the_printed_digits():
    table = run(JENSEN).tables[jensen.LIFE_TABLES]
    for row in rows(JENSEN, "table2_3_life_tables"):
        at = {"sex": row.pop("sex"), "age_group": row.pop("age").replace("<1", "0")}
        for column, text in row.items():
            # The last digit of Tx, a sum of twenty rounded figures, may be off by one.
            expected = pytest.approx(float(text), abs=1) if column == "Tx" else digits(text)
            assert figure(table, measure=column, **at) == expected


def test_jensen_tables_6_to_8():
    results = run(JENSEN)
    for row in rows(JENSEN, "table7_8_projection"):
        for column in ("aged", "survivors", "with_migrants"):
            at = {"sex": row["sex"], "year": row["year"], "age_group": row["age"], "measure": column}
            allowed = 3 if row["age"] == "total" else 1
            assert figure(results.tables[jensen.PROJECTION], **at) == pytest.approx(
                int(row[column]), abs=allowed
            )
    for row in rows(JENSEN, "table6_total"):
        if row["year"] != "2000" and row["age"] != "total":
            at = {"year": row["year"], "age_group": "0-4" if row["age"] == "1-4" else row["age"]}
            computed = figure(results.tables[jensen.BOTH_SEXES], measure="population", **at)
            assert computed == pytest.approx(int(row["population"]), abs=1)
    assert results.totals["2020"] == pytest.approx(822_553, abs=3)


@pytest.mark.parametrize(
    ("slip", "total"), [(jensen.MALE_RATES_SHIFTED, 818_446), (jensen.BIRTHS_REPEATED, 829_878)]
)
def test_jensen_with_one_slip_corrected(slip, total):
    assert run(JENSEN, slip).totals["2020"] == pytest.approx(total, abs=0.5)


def test_jensen_equation_6_as_written():
    table = run(JENSEN, also=[jensen.EQUATION_6_AS_WRITTEN]).tables[jensen.LIFE_TABLES]
    assert table.select(age_group="0", measure="ex").values == pytest.approx([75.30, 81.14], abs=0.005)


def test_denver_fertility_and_ratios():
    table = run(DENVER).tables[denver.BASELINE]
    for row in rows(DENVER, "fertility"):
        for column in ("rate_total", "rate_female", "rate_female_adjusted"):
            assert figure(table, age_group=row["age"], measure=column) == pytest.approx(
                float(row[column]), abs=5.6e-7
            )
    inputs = DENVER.read(Folder(DENVER.data))
    for row in rows(DENVER, "dependency"):
        year = row.pop("year")
        people = [int(x["population"]) for x in rows(DENVER, "projection_both_sexes") if x["year"] == year][
            :-1
        ]
        table = denver.dependency_table([year], inputs.ages, np.array([people]), 3, {denver.OMITS_20_24})
        for column, text in row.items():
            allowed = 1 if column.startswith("ages") else 4e-6
            assert figure(table, year=year, measure=column) == pytest.approx(float(text), abs=allowed)


@pytest.mark.parametrize(("shifted", "allowed"), [(True, 5), (False, 38)])
def test_denver_women(shifted, allowed):
    described = as_described(DENVER.read(Folder(DENVER.data)))
    table = (run(DENVER) if shifted else DENVER.compute(described, frozenset())).tables[denver.PROJECTION]
    gaps = [
        abs(figure(table, year=row["year"], age_group=row["age"], measure="women") - int(row["population"]))
        for row in rows(DENVER, "projection_female")
        if row["year"] >= "2020" and row["age"] != "total"
    ]
    assert len(gaps) == 66
    assert max(gaps) <= allowed


@pytest.mark.parametrize(
    ("file", "age", "column", "title", "measure", "cell", "total"),
    [
        ("a1_survival", "age_2015", "survived", physicians.POPULATION, "survivors", 0.5, 0.5),
        ("a2_births", "age_2010", "average_women", physicians.BIRTHS, "mean_women", 0.5, None),
        ("a2_births", "age_2010", "births", physicians.BIRTHS, "births", 1.4, 2.1),
        ("a4_shares", "age", "raw_population", physicians.POPULATION, "with_births", 0.7, 1.5),
        ("a5_projection", "age", "population_2015", physicians.POPULATION, "population", 1.2, 0.3),
        ("b1_survival", "age_2015", "survived", physicians.WORKFORCE, "survivors", 0.5, 0.5),
        ("b5_physicians", "age", "projected_usmg", physicians.WORKFORCE, "domestic", 0.6, 0.6),
        ("b5_physicians", "age", "projected_img", physicians.WORKFORCE, "international", 0.6, 0.6),
        ("b5_physicians", "age", "projected_physicians", physicians.WORKFORCE, "physicians", 0.6, 0.6),
    ],
)
def test_physicians_appendices(file, age, column, title, measure, cell, total):
    table = run(PHYSICIANS).tables[title].select(year="2015", measure=measure)
    table = table.select(sex="female") if "sex" in table.dims else table
    for row in rows(PHYSICIANS, file):
        label = row[age] or "total"
        if row[column] and (allowed := total if label == "total" else cell):
            assert round(abs(figure(table, age_group=label) - int(row[column])), 1) <= allowed


def test_physicians_infants_migration_and_headline():
    tables = run(PHYSICIANS).tables
    infants = tables[physicians.INFANTS].select(year="2015").values
    assert infants == pytest.approx(np.array([[24_618, 24_570], [23_225, 23_184]]), abs=1.35)
    moved = tables[physicians.WORKFORCE].select(year="2015", measure="migration").values[1:-1]
    assert moved == pytest.approx([-18, 45, -29, 27, -20, 9, -29, -2], abs=0.5)
    counts = tables[physicians.SCENARIOS].select(measure="baseline").values
    assert counts == pytest.approx([1432, 1508, 1525, 1474, 1384, 1340, 1277], abs=0.5)
    rates = tables[physicians.RATES].select(scenario="baseline", year="2015", measure="rate").values
    assert rates == pytest.approx([22.7, 22.4, 22.0], abs=0.05)


def test_physicians_scenarios_by_arithmetic():
    counts = run(PHYSICIANS).tables[physicians.SCENARIOS]
    assert len(set(counts.select(year="2020").values)) == 1
    baseline, added, international, _ = counts.select(year="2025").values
    assert added - baseline == pytest.approx((49 * 0.1455 + 20 * 0.1875) * 4 / 3)
    assert international == pytest.approx(baseline * 0.75 / 0.7)


@pytest.mark.parametrize(
    ("corrected", "totals", "allowed"),
    [
        ((), [8446, 13_763, 16_564], 0.5),
        ((kenai.GIRLS_AS_BOYS,), [8446.1, 13_757.5, 16_547.3], 0.05),
        (("oldest_overwritten",), [8446.1, 13_762.7, 16_565.5], 0.05),
    ],
)
def test_kenai_totals(corrected, totals, allowed):
    assert list(run(KENAI, *corrected).totals.values())[1:] == pytest.approx(totals, abs=allowed)


def test_kenai_table_12_and_appendix_c():
    tables = run(KENAI).tables
    for file, title, allowed in (("table12", kenai.CASES, 1), ("appendix_c_totals", kenai.IMPACT, 0.5)):
        for row in rows(KENAI, file):
            printed = int(row.pop("value"))
            assert figure(tables[title], **row) == pytest.approx(printed, abs=allowed)


@pytest.mark.parametrize(
    ("name", "year", "published", "allowed"),
    [
        ("jensen-2015", "2020", 822_553, 3),
        ("denver-1995", "2080", 2_345_243, 51),
        ("physicians-2012", "2015", 674_309, 1),
        ("kenai-1979", "1975", 16_564, 0.5),
    ],
)
def test_the_report_has_both_totals_and_says_what_is_circular(report, name, year, published, allowed):
    totals = report(name).totals[year]
    assert totals.published == published
    assert totals.replicated == pytest.approx(published, abs=allowed)
    text = " ".join(paragraph for section in report(name).sections for paragraph in section.paragraphs)
    assert all(word in text for word in ("model-transcribed", "circular", name[-4:]))
    assert report(name).not_checked
