"""The sheets of a projection in the SDC layout: where each block sits, its formulas and their results.

Age groups run down and areas across, from column E, with their sum in column D. Males sit above females.
A formula is written once for its row, with `@` standing for the column.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from audit.demography.cohort import Array, Rates, Step, births_by_mother, by_starting_age
from audit.projection.inputs import Inputs
from audit.tables.labels import parse_age
from audit.workbook.address import column_letters, quote_sheet

WHOLE_AREA = "State total"
FIRST_AREA_COLUMN = 5
_ROWS_BETWEEN_BLOCKS = 3

Style = Literal["header", "people", "total", "rate"]


@dataclass(frozen=True, eq=False)
class Row:
    """One row of a sheet: labels in columns A to C, then the sum, then a cell for each area."""

    number: int
    labels: tuple[str | float | None, ...]
    style: Style
    values: Array | Sequence[str] = ()
    formula: str | None = None
    sum_formula: str | None = None

    def cells(self) -> Iterator[tuple[int, str | None, str | float]]:
        """Each cell's column, formula and stored value."""
        for column, label in enumerate(self.labels, 1):
            if label is not None:
                yield column, None, label
        values = self.values
        if isinstance(values, np.ndarray):
            if self.sum_formula:
                yield FIRST_AREA_COLUMN - 1, self.sum_formula, float(values.sum())
            values = values.tolist()
        for column, value in enumerate(values, FIRST_AREA_COLUMN):
            yield column, self.formula and self.formula.replace("@", column_letters(column)), value


Sheets = dict[str, list[Row]]


class _Sources(NamedTuple):
    """The sheets that a period's births are worked out from."""

    start: str
    end: str
    survival: str
    fertility: str | None
    """None where the period has rates of its own."""


def lay_out(inputs: Inputs) -> Sheets:
    """Every sheet of the projection, in order."""
    page = _Page(inputs)
    first = inputs.rates[0]
    sheets: Sheets = {}
    survival, migration_rate = f"{inputs.method.step_years}-Year Survival Rate By Sex", "Mig_Rate"
    start, population = f"Census {inputs.years[0]}", inputs.base_population
    if not varies(inputs, "survival_ratio"):
        sheets[survival] = page.rates(first.survival_ratio)
    sheets[start] = page.people(population)
    if not varies(inputs, "migration_rate"):
        sheets[migration_rate] = page.rates(first.migration_rate)
    fertility_source = None
    for period, rates, step in zip(inputs.periods, inputs.rates, inputs.steps(), strict=True):
        if varies(inputs, "survival_ratio"):
            sheets[survival := f"Survival {period}"] = page.rates(rates.survival_ratio)
        if varies(inputs, "migration_rate"):
            sheets[migration_rate := f"Mig_Rate {period}"] = page.rates(rates.migration_rate)
        fertility, growth = f"Fer {period.replace('-', ' - ')}", f"Nat_Grow {period}"
        adjustments, migration = f"Adjustments {period}", f"{period} Migration"
        end = f"{period.partition('-')[2]} Pro"
        sources = _Sources(start, end, survival, fertility_source)
        sheets[fertility] = page.fertility(population, rates, step, sources)
        if not varies(inputs, "fertility"):
            fertility_source = fertility_source or fertility
        ageing = page.ageing(start, survival, fertility, boys_row=sheets[fertility][-2].number)
        sheets[growth] = page.people(step.natural_growth, ageing)
        sheets[adjustments] = page.people(step.adjustments)
        multiplier = Row(page.both_sexes_row + 2, ("Multiplier", float(rates.multiplier)), "rate")
        moved = {r: f"={_at(growth, r)}*{_at(migration_rate, r)}*$B${multiplier.number}" for r in page.rows}
        sheets[migration] = [*page.people(step.migration, moved), multiplier]
        added = {r: f"={_at(growth, r)}+{_at(adjustments, r)}+{_at(migration, r)}" for r in page.rows}
        start, population = end, step.population
        sheets[start] = page.people(population, added)
    return sheets


def varies(inputs: Inputs, rate: Literal["survival_ratio", "fertility", "migration_rate"]) -> bool:
    """Whether a rate differs between periods, so that each period needs its own copy."""
    first, *later = (getattr(rates, rate) for rates in inputs.rates)
    return any(values is not first and not np.array_equal(values, first) for values in later)


def _at(sheet: str, row: int) -> str:
    return f"{quote_sheet(sheet)}!@{row}"


def _age_label(label: str) -> str:
    """Single years get a word, so that nobody takes them for figures."""
    age = parse_age(label)
    if age is None or age.last is None:
        return label
    if age.first == 0:
        return f"Under {age.last + 1}"
    return f"Age {label}" if age.first == age.last else label


class _Page:
    """The grid that the sheets of one projection share."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        groups = len(inputs.ages)
        self.male_rows = range(3, 3 + groups)
        self.female_rows = range(8 + groups, 8 + 2 * groups)
        self.rows = [*self.male_rows, *self.female_rows]
        self.both_sexes_row = self.female_rows[-1] + 3
        self.last_column = column_letters(FIRST_AREA_COLUMN + len(inputs.areas) - 1)
        self.mothers = inputs.childbearing

    def rates(self, values: Array) -> list[Row]:
        values = np.broadcast_to(values, self.inputs.base_population.shape)
        ages = range(len(self.inputs.ages))
        return [
            *self._block("Male", self.male_rows[0], ages, values[:, 0], "rate"),
            *self._block("Female", self.female_rows[0], ages, values[:, 1], "rate"),
        ]

    def people(self, values: Array, formulas: dict[int, str] | None = None) -> list[Row]:
        ages = range(len(self.inputs.ages))
        rows = []
        for sex, (title, numbers) in enumerate((("Male", self.male_rows), ("Female", self.female_rows))):
            own = [formulas[number] for number in numbers] if formulas else None
            rows += self._block(title, numbers[0], ages, values[:, sex], "people", own)
            rows.append(_total(numbers, values[:, sex].sum(axis=-1)))
        both = f"=@{self.male_rows[-1] + 1}+@{self.female_rows[-1] + 1}"
        return [*rows, _summary(self.both_sexes_row, "Both sexes", values.sum(axis=(1, 2)), both)]

    def ageing(self, start: str, survival: str, fertility: str, boys_row: int) -> dict[int, str]:
        """The formulas of natural growth."""
        formulas = {}
        for births_row, rows in enumerate((self.male_rows, self.female_rows), boys_row):
            formulas[rows[0]] = f"={_at(fertility, births_row)}*{_at(survival, rows[0])}"
            formulas |= {row + 1: f"={_at(start, row)}*{_at(survival, row)}" for row in rows[:-1]}
            formulas[rows[-1]] += f"+{_at(start, rows[-1])}*{_at(survival, rows[-1])}"
        return formulas

    def fertility(self, population: Array, rates: Rates, step: Step, sources: _Sources) -> list[Row]:
        """Women, their rates and their births."""
        method, women = self.inputs.method, population[:, 1]
        ratio = np.broadcast_to(rates.survival_ratio, population.shape)[:, 1]
        female_rows = [self.female_rows[age] for age in self.mothers]
        rows: list[Row] = []

        def next_rows() -> range:
            top = rows[-1].number + _ROWS_BETWEEN_BLOCKS + 2 if rows else 3
            return range(top, top + len(self.mothers))

        def add(title: str, values: Array, formulas: list[str] | None, style: Style = "people") -> range:
            numbers = next_rows()
            rows.extend(self._block(title, numbers[0], self.mothers, values, style, formulas))
            return numbers

        mothers = add("Women at start", women, [f"={_at(sources.start, row)}" for row in female_rows])
        if method.mothers != "starting":
            left = women * ratio
            formulas = [
                f"=@{a}*{_at(sources.survival, b)}" for a, b in zip(mothers, female_rows, strict=True)
            ]
            if method.mothers == "mean_with_migrants":
                left = by_starting_age(step.population[:, 1])
                formulas = [f"={_at(sources.end, row + 1)}" for row in female_rows]
            surviving = add("Women surviving", left, formulas)
            women = (women + left) / 2
            formulas = [f"=AVERAGE(@{a},@{b})" for a, b in zip(mothers, surviving, strict=True)]
            mothers = add("Average women", women, formulas)
        annual = method.fertility == "annual" or method.step_years == 1
        span = "Annual" if annual else {5: "Five-year"}.get(method.step_years, f"{method.step_years}-year")
        copied = [f"={_at(sources.fertility, row)}" for row in next_rows()] if sources.fertility else None
        rate_rows = add(
            f"{span} fertility rate", np.broadcast_to(rates.fertility, women.shape), copied, "rate"
        )
        years = f"*{method.step_years}" if annual and method.step_years > 1 else ""
        formulas = [f"=@{a}*@{b}{years}" for a, b in zip(mothers, rate_rows, strict=True)]
        births = add(
            "Births",
            births_by_mother(women, ratio, rates.fertility, replace(method, mothers="starting")),
            formulas,
        )
        total, boys = births[-1] + 1, births[-1] + 3
        male_share = ("Male share", method.male_share)
        return [
            *rows,
            _total(births, step.births.sum(axis=-1)),
            _summary(boys, "Male births", step.births[:, 0], f"=@{total}*$B${boys}", male_share),
            _summary(boys + 1, "Female births", step.births[:, 1], f"=@{total}-@{boys}"),
        ]

    def _block(
        self,
        title: str,
        top: int,
        ages: range,
        values: Array,
        style: Style,
        formulas: list[str] | None = None,
    ) -> list[Row]:
        rows = [Row(top - 1, (title, "Age Group", "Range", WHOLE_AREA), "header", self.inputs.areas)]
        for offset, age in enumerate(ages):
            number, labels = top + offset, (None, age + 1, _age_label(self.inputs.ages[age]))
            across = f"=SUM(E{number}:{self.last_column}{number})" if style == "people" else None
            rows.append(
                Row(number, labels, style, values[:, age], formulas[offset] if formulas else None, across)
            )
        return rows


def _total(rows: range, values: Array) -> Row:
    return _summary(rows[-1] + 1, "Total", values, f"=SUM(@{rows[0]}:@{rows[-1]})")


def _summary(
    number: int,
    label: str,
    values: Array,
    formula: str,
    before: tuple[str | float | None, ...] = (None, None),
) -> Row:
    """A row whose formula also serves the column of sums."""
    return Row(number, (*before, label), "total", values, formula, formula.replace("@", "D"))
