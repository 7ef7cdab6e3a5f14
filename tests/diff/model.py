"""Random workbooks and random changes to them, with the truth known.

Cells and references are held by the identity of their sheet, row and column, never by address, so a
formula follows a move by construction and owes nothing to the code under test.
"""

import copy
import itertools
from dataclasses import dataclass, field

from audit.workbook.address import a1, column_letters
from tests.books import make_book

_ids = itertools.count()


@dataclass
class Page:
    name: str
    rows: list
    columns: list
    cells: dict = field(default_factory=dict)
    """By (row, column): a number, a label, or (template, references)."""


@dataclass
class Model:
    pages: dict
    ages: list
    """The rows of each of the two blocks."""
    areas: list

    def copy(self):
        return copy.deepcopy(self)

    def address(self, key, row, column):
        page = self.pages[key]
        return page.name, page.rows.index(row) + 1, page.columns.index(column) + 1

    def book(self):
        return make_book(self.sheets())

    def sheets(self):
        return {
            page.name: {
                a1(*self.address(key, *at)[1:]): self._text(key, held) for at, held in page.cells.items()
            }
            for key, page in self.pages.items()
        }

    def _text(self, home, held):
        if not isinstance(held, tuple):
            return held
        return held[0].format(*(self._reference(home, *ref) for ref in held[1]))

    def _reference(self, home, key, rows, columns, fixed):
        page = self.pages[key]
        down = [page.rows.index(row) + 1 for row in rows if row in page.rows]
        across = [page.columns.index(column) + 1 for column in columns if column in page.columns]
        corners = [(min(down), min(across)), (max(down), max(across))][: 1 + (len(rows) + len(columns) > 2)]
        text = ":".join(f"{fixed}{column_letters(column)}{fixed}{row}" for row, column in corners)
        return text if key == home else f"'{page.name}'!{text}"


def one(key, row, column, fixed=""):
    return key, [row], [column], fixed


def random_model(rng):
    """People and rates by sex, age and area, and a sheet of formulas. The sexes share their labels."""
    count = rng.randint(4, 8)
    ages = [[f"{sex}{n}" for n in range(count)] for sex in "mf"]
    areas = [f"area{n}" for n in range(rng.randint(4, 7))]
    rows = ["title", "head0", *ages[0], "sum0", "gap", "head1", *ages[1], "sum1", "gap2", "all"]
    pages = {
        key: Page(key.title(), list(rows), ["label", "total", *areas]) for key in ("people", "rates", "next")
    }
    for key, page in pages.items():
        page.cells["title", "label"] = f"Table of {key}"
        for sex, block in enumerate(ages):
            page.cells[f"head{sex}", "label"] = ("Males", "Females")[sex]
            page.cells |= {(f"head{sex}", area): f"County {area}" for area in areas}
            for n, row in enumerate(block):
                page.cells[row, "label"] = f"{5 * n} to {5 * n + 4}"
                page.cells[row, "total"] = "=SUM({})", [(key, [row], areas, "")]
                for area in areas:
                    reads = [
                        one("people", row, area),
                        one("rates", row, area),
                        one("rates", "title", "total", "$"),
                    ]
                    page.cells[row, area] = {
                        "people": float(rng.randint(10, 400)),
                        "rates": round(rng.random(), 3),
                        "next": ("={}*(1+{}*{})*0.99", reads),
                    }[key]
            page.cells[f"sum{sex}", "label"] = "Total"
            for column in "total", *areas:
                page.cells[f"sum{sex}", column] = "=SUM({})", [(key, block, [column], "")]
        page.cells["all", "total"] = "={}+{}", [one(key, "sum0", "total"), one(key, "sum1", "total")]
    pages["rates"].cells["title", "total"] = 0.6
    return Model(pages, ages, areas)


def rearrange(model, rng):
    """One change of layout that keeps every formula's meaning."""
    key = rng.choice(list(model.pages))
    page = model.pages[key]
    step = rng.choice(["row", "column", "move row", "move column", "shuffle", "rename", "reorder", "unpad"])
    if step in ("row", "column"):
        lines = page.rows if step == "row" else page.columns
        at = rng.randrange(len(lines))
        lines[at:at] = [f"blank{next(_ids)}" for _ in range(rng.randint(1, 3))]
    elif step == "unpad":
        page.rows = [row for row in page.rows if row != rng.choice(["gap", "gap2"])]
    elif step in ("move row", "move column"):
        lines, among = (
            (page.rows, rng.choice(model.ages)) if step == "move row" else (page.columns, model.areas)
        )
        moved, before = rng.sample(among, 2)
        lines.remove(moved)
        lines.insert(lines.index(before), moved)
    elif step == "shuffle":
        order = iter(rng.sample(model.areas, len(model.areas)))
        page.columns = [next(order) if column in model.areas else column for column in page.columns]
    elif step == "rename":
        page.name = f"Sheet {next(_ids)}"
    else:
        model.pages = {other: model.pages[other] for other in rng.sample(list(model.pages), len(model.pages))}


def edit(model, rng, done):
    """One edit to a cell not yet in `done`, which gains {(sheet key, row, column): kind}."""
    step = rng.choice(["input", "input", "clear", "label", "constant", "repoint", "anchor", "type over"])
    block = rng.choice(model.ages)
    row, area = rng.choice(block), rng.choice(model.areas)
    key = rng.choice(["people", "rates"]) if step in ("input", "clear", "label") else "next"
    at = (row, "label") if step == "label" else (row, area)
    cells = model.pages[key].cells
    if (key, *at) in done:
        return
    if step == "clear":
        del cells[at]
    elif step in ("input", "type over"):
        cells[at] = 500 + rng.random()
    elif step == "label":
        cells[at] = f"Label {next(_ids)}"
    elif step == "constant":
        cells[at] = cells[at][0].replace("0.99", "0.9"), cells[at][1]
    else:
        other = rng.choice([each for each in block if each != row])
        first = one("people", other, area) if step == "repoint" else one("people", row, area, "$")
        cells[at] = cells[at][0], [first, *cells[at][1][1:]]
    done[key, *at] = {"input": "input", "clear": "input", "label": "label"}.get(step, "formula")
