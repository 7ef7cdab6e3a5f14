import csv

import numpy as np
import pytest
import xlsxwriter
from typer.testing import CliRunner

from audit.cli.app import app
from audit.errors import InputError
from audit.projection.project import project
from audit.rates.fertility import fertility_rates
from audit.rates.migration import migration_rates
from audit.rates.survival import survival_rates

CDC_HEADINGS = [
    "Age (years)",
    "Probability of dying between ages x and x + 1",
    "Number surviving to age x",
    "Number dying between ages x and x + 1",
    "Person-years lived between ages x and x + 1",
    "Total number of person-years lived above age x",
    "Expectation of life at age x",
]
AGES = [*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+"]


def life_table(p, firsts=range(101), label=lambda a, b: f"{a}\u2013{b}"):
    """A share `p` lives through each year, so every five-year ratio is p to the fifth."""
    rows = []
    for first, after in zip(firsts, [*firsts[1:], None], strict=True):
        alive, later = 1e5 * p**first, 1e5 * p**after if after else 0
        years = (1 + p) / 2 / (1 - p)
        age = label(first, after) if after else f"{first} and over"
        rows.append(
            [age, 1 - later / alive, alive, alive - later, (alive - later) * years, alive * years, years]
        )
    return rows


def assert_ratios(rebuilt):
    assert rebuilt.table.axes["age_group"] == tuple(AGES)
    assert rebuilt.table.values == pytest.approx(np.outer([0.97**5, 0.98**5], np.ones(18)))


def test_cdc_workbooks_with_the_total_and_standard_errors_beside_them(tmp_path):
    titles = ["Life table for the total population", "Life table for males", "Life table for females"]
    for number, (title, p) in enumerate(
        zip([*titles, "Standard errors"], (0.975, 0.97, 0.98, 0.5), strict=True)
    ):
        symbols = [None, "qx", "lx", "dx", "Lx", "Tx", "ex"]
        rows = [
            [f"Table XX-{number}. {title}: Somewhere, 2020"],
            CDC_HEADINGS,
            symbols,
            *life_table(p),
            ["SOURCE: none"],
        ]
        with xlsxwriter.Workbook(tmp_path / f"XX{number}.xlsx") as book:
            sheet = book.add_worksheet()
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    assert_ratios(survival_rates(tmp_path))


def test_qx_alone_serves_where_the_table_runs_to_100(write):
    male, female = (write(f"{p}.csv", [("age", "qx"), *(x[:2] for x in life_table(p))]) for p in (0.97, 0.98))
    assert survival_rates(male=male, female=female).table.values[:, -1] == pytest.approx([0.97**5, 0.98**5])


def test_long_headings_alone_and_files_that_name_no_sex(write):
    one, two = (write(f"{n}.csv", [CDC_HEADINGS, *life_table(p)]) for n, p in enumerate((0.97, 0.98)))
    assert_ratios(survival_rates(male=one, female=two))
    assert survival_rates(male=one, female=two, step_years=1).table.values[0] == pytest.approx([0.97] * 86)
    with pytest.raises(InputError, match="no life table for males"):
        survival_rates([one, two])


@pytest.mark.parametrize(
    "header", ["age nqx lx ndx nLx Tx ex", "AGE QX LX DX LX TX EX", "Age q(x) l(x) d(x) L(x) T(x) e(x)"]
)
def test_an_abridged_table_of_both_sexes(write, header):
    firsts = [0, 1, *range(5, 86, 5)]
    rows = [
        [sex, *row]
        for sex, p in (("M", 0.97), ("F", 0.98))
        for row in life_table(p, firsts, lambda a, b: f"{a}-{b - 1}")
    ]
    path = write("abridged.csv", [["Sex", *header.split()], *rows])
    assert_ratios(survival_rates(path))
    with pytest.raises(InputError, match=r"abridged\.csv: the life table has no row that starts at age 2"):
        survival_rates(path, step_years=1)


def test_stacked_tables_whose_ages_excel_turned_into_dates(write):
    months = ["", "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]

    def label(first, after):
        return f"{after}-{months[first]}" if 0 < first <= 12 else f"{first}-{after}"

    male, female = (life_table(p, label=label) for p in (0.97, 0.98))
    assert_ratios(survival_rates(write("both.csv", [CDC_HEADINGS, ["Males"], *male, ["Females"], *female])))


@pytest.mark.parametrize(
    ("kept", "message"), [(lambda n: n != 40, "row is missing"), (lambda n: n < 90, "stops at age 89")]
)
def test_a_life_table_with_rows_missing_is_refused(write, kept, message):
    rows = [row[:5] for number, row in enumerate(life_table(0.97)) if kept(number)]
    path = write("cut.csv", [CDC_HEADINGS[:5], *rows])
    with pytest.raises(InputError, match=message):
        survival_rates(male=path, female=path)


BIRTHS = "county,age group,births,women\nA,20-24,50,100\nA,25-29,60,100\n"
BIRTHS += "B,20-24,NR,20\nB,25-29,30,100\nC,20-24,70,200\nC,25-29,0,0\n"


def test_fertility_blend_by_hand(write):
    national = write("us.csv", "Age of mother,Births per 1000 women\n20-24,60\n25-29,100\n")
    rebuilt = fertility_rates(write("b.csv", BIRTHS), national=national, weights=(0.5, 0.3, 0.2), years=5)
    state = np.array([120 / 300, 90 / 200])
    own = np.array([[0.5, 0.6], [state[0], 0.3], [0.35, state[1]]])
    assert rebuilt.table.values == pytest.approx(0.5 * own + 0.3 * state + 0.2 * np.array([0.3, 0.5]))


def test_a_suppressed_count_may_be_given_a_value_or_take_the_states_own_row(write):
    path = write("b.csv", BIRTHS + "Total,20-24,124,320\nTotal,25-29,90,200\n")
    assert fertility_rates(path, years=5).table.values[1, 0] == pytest.approx(124 / 320)
    assert fertility_rates(path, years=5, suppressed=2).table.values[1, 0] == pytest.approx(2 / 20)
    assert fertility_rates(path, years=5).table.axes["area"] == ("A", "B", "C")


def test_births_by_year_with_vital_statistics_ages_and_women_from_another_file(write):
    births = write("b.csv", "county,age,2019,2020\nA,Under 15,0,1\nA,15-17,2,2\nA,18-19,3,5\nA,Unknown,1,0\n")
    women = write(
        "w.csv",
        "county,sex,age,2018,2019,2020\nA County,female,10-14,1,90,110\nA County,female,15-19,1,200,200\n",
    )
    rates = fertility_rates(births, women=women).table
    assert rates.axes["age_group"] == ("10-14", "15-19")
    assert "w.csv, in 2019 and 2020" in fertility_rates(births, women=women).notes[2]
    assert rates.values[0] == pytest.approx([5 * 0.5 / 100, 5 * 6 / 200])
    assert fertility_rates(births, women=women, step_years=1).table.values[0, :5] == pytest.approx(
        [0.005] * 5
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "say how many years"),
        ({"years": 5, "weights": (0.5, 0.4, 0)}, "sum to 1"),
        ({"years": 5, "weights": (0.5, 0, 0.5)}, "none were given"),
    ],
)
def test_fertility_settings_that_cannot_be_right(write, options, message):
    with pytest.raises(InputError, match=message):
        fertility_rates(write("b.csv", BIRTHS), **options)


@pytest.fixture
def counts(write):
    people = [("A", sex, age, 100, 90, 90) for sex in ("male", "female") for age in AGES]
    survival = [("sex", "age", "survival_rate"), *((sex, age, 0.8) for _, sex, age, *_ in people)]
    return write("p.csv", [("county", "sex", "age", 2000, 2005, 2010), *people]), write("s.csv", survival)


@pytest.mark.parametrize(("method", "factor"), [("forward", 1), ("reverse", 1.25), ("mean", 1.125)])
def test_migration_by_hand(counts, method, factor):
    rates = migration_rates(counts[0], survival=counts[1], method=method).table.values[0, 0]
    assert rates[5] == pytest.approx(factor * (10 / 80 + 18 / 72) / 2)
    assert rates[-1] == pytest.approx(factor * (-70 / 160 - 54 / 144) / 2)


def test_children_move_at_half_their_mothers_rate(counts):
    rates = migration_rates(counts[0], survival=counts[1], last_year=2005).table.values
    assert rates[0, 0, 0] == pytest.approx(5 / 85)
    with pytest.raises(InputError, match="no population for 1995"):
        migration_rates(counts[0], survival=counts[1], first_year=1995)


def test_the_commands_write_tables_that_project_reads(inputs, sources, tmp_path):
    expected = project(inputs).totals
    for name in ("survival", "fertility", "migration"):
        (inputs / f"{name}_rates.csv").unlink()
    blend = ["--national", sources / "national_fertility.csv", "--weights", 0.5, 0.3, 0.2, "--years", 5]
    for command in (
        ["rates", "survival", sources, "--out", inputs],
        ["rates", "fertility", sources / "births.csv", *blend, "--out", inputs],
        ["rates", "migration", sources / "populations.csv", "--survival", sources, "--out", inputs],
        ["project", inputs, "--no-workbook", "--out", tmp_path / "out"],
    ):
        result = CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False)
    assert f"{expected['2050']:,.0f} in 2050" in " ".join(result.output.split())


def test_oklahoma_rates_give_back_the_later_population(shared):
    """With the SDC's survival rates for North Dakota. The file is read here a second, plain way."""
    census = shared / "census" / "co-est00int-agesex-5yr-oklahoma.csv"
    ratios = shared / "sdc-2024" / "inputs" / "survival_rates_by_county.csv"
    rates = migration_rates(census, survival=ratios).by_period
    assert rates.axes["period"] == ("2000-2005", "2005-2010")
    rows = [
        row
        for row in csv.DictReader(census.read_text().splitlines())
        if "0" not in (row["SEX"], row["AGEGRP"])
    ]
    people = np.array([[float(row[f"POPESTIMATE{year}"]) for row in rows] for year in (2000, 2005, 2010)])
    people = people.reshape(3, 77, 2, 18)
    survival = np.array(
        [float(row["survival_rate"]) for row in csv.DictReader(ratios.read_text().splitlines())]
    )
    for period in (0, 1):
        survivors = people[period] * survival.reshape(2, 18)
        survivors[..., -2] += survivors[..., -1]
        again = survivors[..., :-1] * (1 + rates.values[..., 1:, period])
        assert again == pytest.approx(people[period + 1, ..., 1:], rel=0, abs=1e-9)


def test_women_summed_over_the_years_get_a_warning(write):
    rows = [
        ("county", "age_group", "births", "women"),
        *(("A", f"{a}-{a + 4}", 350, 5000) for a in range(15, 45, 5)),
    ]
    assert "the women their mean" in " ".join(fertility_rates(write("b.csv", rows), years=5).notes)
    assert "Warning" not in " ".join(fertility_rates(write("b.csv", rows)).notes)
    with pytest.raises(InputError, match="whole number of years"):
        fertility_rates(write("b.csv", rows), step_years=0)


def test_populations_may_be_split_by_year_area_or_sex_and_the_later_file_counts(counts, write):
    def census(name, area, sexes, people):
        rows = ((area, sex, age, people) for sex in sexes for age in AGES)
        return write(name, [("county", "sex", "age", "population"), *rows])

    both = ("male", "female")
    files = [
        census("b_2000.csv", "B", both, 100),
        census("b_men_2005.csv", "B", both[:1], 100),
        census("b_women_2005.csv", "B", both[1:], 60),
        counts[0],
        census("revised_2005.csv", "A County", both, 88),
    ]
    rebuilt = migration_rates(files, survival=counts[1], last_year=2005)
    rates = rebuilt.table.reindex({"area": ["A", "B"]}).select(age_group="25-29").values
    assert rates == pytest.approx(np.array([[8, 8], [20, -20]]) / 80)
    assert "2000, b_2000.csv and p.csv; 2005, b_men_2005.csv" in rebuilt.notes[-1]


def test_wider_steps_keep_the_children_per_woman(write):
    rows = [("county", "age", "births", "women"), *(("A", f"{a}-{a + 4}", a, 500) for a in range(15, 45, 5))]
    rates = fertility_rates(write("b.csv", rows), step_years=10).table
    assert rates.axes["age_group"] == ("10-19", "20-29", "30-39", "40-49")
    assert rates.values[0] == pytest.approx([0.15, 0.45, 0.65, 0.4])


def test_new_rates_never_replace_a_source(write):
    state = write("fertility_rates.csv", text := "age,fertility_rate\n20-24,0.06\n25-29,0.1\n")
    command = ["rates", "fertility", write("b.csv", BIRTHS), "--state", state, "--out", state.parent]
    with pytest.raises(InputError, match="would replace this source"):
        CliRunner().invoke(app, list(map(str, command)), catch_exceptions=False)
    assert state.read_text() == text
