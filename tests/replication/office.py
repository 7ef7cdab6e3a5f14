"""A synthetic office's projection, worked out apart from the package, with any faults that a test plants."""

from dataclasses import dataclass, field, replace
from types import SimpleNamespace

import numpy as np

from audit.checks.plausibility.check import check_plausibility
from audit.checks.replication.check import check_replication
from audit.checks.replication.end_to_end import replicate
from audit.mapping.mapped import Block, MappedProjection, Period
from audit.mapping.schema import MappingFile
from audit.tables.table import Table

AGES = (*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+")
FERTILE = slice(2, 10)
MOTHERS = ("women_starting", "women_surviving", "women_mean", "births_by_mother")
RESULTS = (*MOTHERS, "births", "natural_growth", "migration", "population")
MULTIPLIERS = (0.2, 0.6, 0.7)
MALE, FEMALE = 0, 1
SUMS = (("age_group",), ("area",), ("area", "age_group"), ("sex", "age_group"), ("area", "sex", "age_group"))


@dataclass(frozen=True)
class Office:
    areas: int = 12
    seed: int = 1
    faults: dict = field(default_factory=dict)
    """By (period, step or input): a function of the values and the figures so far, which edits the values."""
    mothers: str = "mean"
    years_of_fertility: int = 1
    male_share: float = 0.512
    multipliers: tuple = MULTIPLIERS
    rounds: bool = False
    stated: dict = field(default_factory=dict)
    """What the mapping says, beside its defaults."""

    def inputs(self):
        rng = np.random.default_rng(self.seed)
        size = np.exp(rng.uniform(4, 9, (self.areas, 1, 1)))
        ages = np.arange(18)
        risk = 0.0006 * np.exp(0.36 * ages) * np.array([[1.4], [1.0]]) * rng.uniform(0.9, 1.1, (2, 18))
        schedule = np.array([0.002, 0.1, 0.5, 0.75, 0.55, 0.2, 0.04, 0.002])
        return {
            "start": np.rint(size * rng.uniform(0.7, 1.3, (self.areas, 2, 18)) * (1 - ages / 24)),
            "survival": np.tile(1 - risk, (self.areas, 1, 1)),
            "fertility": schedule * rng.uniform(0.8, 1.2, (self.areas, 8)),
            "migration_rate": rng.normal(0.02, 0.1, (self.areas, 2, 18)),
        }

    def periods(self):
        """The figures of each period."""
        given = self.inputs()
        for name, values in given.items():
            if fault := self.faults.get((None, name)):
                fault(values, None)
        periods, start = [], given["start"]
        for index, multiplier in enumerate(self.multipliers):
            f = SimpleNamespace(**given | {"start": start}, multiplier=multiplier)
            f.earlier = periods[-1] if periods else None
            self._work(f, index)
            periods.append(f)
            start = f.population
        return periods

    def _work(self, f, index):
        def put(name, values):
            values = np.rint(values) if self.rounds and name != "fertility" else np.array(values, float)
            if fault := self.faults.get((index, name)) or self.faults.get(("all", name)):
                fault(values, f)
            setattr(f, name, values)

        put("fertility", f.fertility)
        put("women_starting", f.start[:, FEMALE, FERTILE])
        put("women_surviving", f.women_starting * f.survival[:, FEMALE, FERTILE])
        put("women_mean", (f.women_starting + f.women_surviving) / 2)
        mothers = f.women_mean if self.mothers == "mean" else f.women_starting
        put("births_by_mother", mothers * f.fertility * self.years_of_fertility)
        put("all_births", f.births_by_mother.sum(axis=1))
        put("births", np.c_[f.all_births * self.male_share, f.all_births * (1 - self.male_share)])
        grown = np.zeros_like(f.start)
        grown[..., 0] = f.births * f.survival[..., 0]
        for age in range(18):
            grown[..., min(age + 1, 17)] += f.start[..., age] * f.survival[..., age]
        put("natural_growth", grown)
        put("migration", f.natural_growth * f.migration_rate * f.multiplier)
        put("adjustments", np.zeros_like(grown))
        put("population", f.natural_growth + f.migration + f.adjustments)

    def total(self):
        return self.periods()[-1].population.sum()

    def effect(self, *fault):
        """What one fault adds to the last total, by projecting again without it."""
        others = {key: edit for key, edit in self.faults.items() if key != fault}
        return self.total() - replace(self, faults=others).total()

    def mapped(self, without=(), decimals=None):
        """As a workbook holds it. `without` names roles, or (period, role), that were not found."""
        axes = {"area": tuple(f"Area {n + 1}" for n in range(self.areas)), "sex": ("male", "female")}
        axes["age_group"] = AGES
        figures = self.periods()

        def block(role, sheet, values, all_births=None):
            return _block(role, sheet, axes, values, decimals, all_births)

        shared = {
            role: block(role, role, getattr(figures[0], role)) for role in ("survival", "migration_rate")
        }
        populations = {2020: block("population", "population 2020", figures[0].start)}
        periods = []
        for index, f in enumerate(figures):
            year, blocks = 2020 + 5 * index, dict(shared)
            for role in ("fertility", *RESULTS[:-1], "adjustments"):
                blocks[role] = block(role, f"{role} {year}", getattr(f, role), f.all_births)
            found = {r: b for r, b in blocks.items() if r not in without and (index, r) not in without}
            periods.append(Period(year, year + 5, found))
            if "population" not in without and (index, "population") not in without:
                populations[year + 5] = block("population", f"population {year + 5}", f.population)
        return MappedProjection("office.xlsx", self.mapping(), axes, populations, tuple(periods))

    def mapping(self):
        roles = ("adjustments", *RESULTS)
        stated = {
            "version": 1,
            "base_year": 2020,
            "areas": {"word": "county"},
            "method": {"male_share": 0.512},
            "multipliers": {f"{2020 + 5 * n}-{2025 + 5 * n}": value for n, value in enumerate(MULTIPLIERS)},
            "block": [{"role": role, "sheet": "{end}"} for role in roles],
        }
        return MappingFile.model_validate(stated | self.stated)

    def as_folder(self):
        """The inputs alone, with no cells."""
        book = self.mapped(without=RESULTS)

        def bare(block):
            return Block(block.role, block.table)

        periods = [replace(p, blocks={role: bare(b) for role, b in p.blocks.items()}) for p in book.periods]
        return replace(book, populations={2020: bare(book.populations[2020])}, periods=tuple(periods))


def _places(axes):
    """Areas run across from E, after their total in D. Men's ages are in rows 3-20 and women's in 26-43."""
    grids = dict(zip(axes, np.indices([len(labels) for labels in axes.values()]), strict=True))
    zero = np.zeros([len(labels) for labels in axes.values()], int)
    row = 3 + 23 * grids.get("sex", zero) + grids.get("age_group", zero + 18)
    if "sex" not in axes and "age_group" not in axes:
        row = zero + 46
    return np.stack([zero, row, 5 + grids.get("area", zero - 1)], axis=-1).astype(np.int32)


def _block(role, sheet, axes, values, decimals, all_births):
    if role in (*MOTHERS, "fertility"):
        axes = {"area": axes["area"], "age_group": AGES[FERTILE]}
    elif role == "births":
        axes = {"area": axes["area"], "sex": axes["sex"]}
    is_rate = role in ("survival", "fertility", "migration_rate")

    def shown(table):
        places = decimals if not is_rate or decimals is None else decimals + 4
        return table if places is None else replace(table, values=np.asarray(table.values.round(places)))

    table = Table(axes, values.copy())
    sums = []
    for over in () if is_rate else (dims for dims in SUMS if set(dims) <= axes.keys()):
        total = table.sum(*over)
        if role == "births_by_mother" and over == ("age_group",):
            total = replace(total, values=all_births.copy())
        sums.append(Block(role, shown(total), (sheet,), _places(total.axes)))
    return Block(role, shown(table), (sheet,), _places(axes), tuple(sums))


def put(index, value):
    """A fault that sets some cells to a value, or to a function of the figures."""

    def edit(values, figures):
        values[index] = value(figures) if callable(value) else value

    return edit


def times(index, factor):
    def edit(values, _):
        values[index] *= factor

    return edit


def turn(index, change):
    def edit(values, _):
        values[index] = change(values[index])

    return edit


def audited(projection):
    replication = replicate(projection)
    outcome = check_replication(projection, replication)
    outcome.add(check_plausibility(projection, replication))
    return outcome


def alarms(projection):
    return [finding for finding in audited(projection).findings if finding.severity != "note"]
