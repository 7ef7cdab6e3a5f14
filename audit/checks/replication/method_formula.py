"""A step of the method as a formula on the workbook's own cells, to show what a faulty cell should hold."""

import re

import numpy as np

from audit.checks.replication.end_to_end import Replication
from audit.checks.replication.ledger import Laid
from audit.checks.replication.walk import Walk
from audit.explain.inference.patches import Mask
from audit.workbook.address import Cell, a1

_SLOT = re.compile(r"(\{(\w+)(:1)?\})")
"""A figure by its name; with `:1`, that of the next younger age group."""


def _cell(laid: Laid | None, index: tuple[int, ...]) -> Cell | None:
    if laid is None or laid.places is None:
        return None
    own = tuple(at if size > 1 else 0 for at, size in zip(index, laid.values.shape, strict=True))
    sheet, row, column = laid.places[own].tolist()
    return Cell(laid.sheets[sheet], row, column) if row else None


def method_formula(replication: Replication, walk: Walk, step: str, cells: Mask, sheet: str) -> str | None:
    """For the first of `cells` on `sheet`. None where a figure that it needs has no cell."""
    laid, method = walk.ledger.results.get(step), replication.method
    if laid is None or laid.places is None:
        return None
    own = cells & laid.present & (laid.places[..., 0] == laid.sheets.index(sheet))
    *area, sex, age = np.argwhere(own)[np.lexsort(laid.places[own].T[::-1])[0]].tolist()
    start = walk.earlier.ledger.results.get("population") if walk.earlier else replication.base
    blocks = {**walk.ledger.inputs, **walk.ledger.results, "start": start}
    sex = 1 if step.startswith("women") else sex

    def ref(name: str, younger: bool) -> str:
        cell = _cell(blocks.get(name), (*area, sex, age - younger))
        return "" if cell is None else a1(cell.row, cell.column) if cell.sheet == sheet else str(cell)

    share = float(walk.ledger.male_share[tuple(area)])
    years = f"*{method.step_years}" * (method.fertility == "annual")
    mothers = "women_starting" if method.mothers == "starting" else "women_mean"
    adjusted = _cell(blocks.get("adjustments"), (*area, sex, age)) is not None
    older = "{start:1}*{survival:1}" + "+{start}*{survival}" * (age == cells.shape[-1] - 1)
    template = {
        "women_starting": "{start}",
        "women_surviving": "{women_starting}*{survival}" * (method.mothers != "mean_with_migrants"),
        "women_mean": "({women_starting}+{women_surviving})/2",
        "births_by_mother": f"{{{mothers}}}*{{fertility}}{years}",
        "births": f"{{all_births}}*{(share, 1 - share)[sex]:.10g}",
        "natural_growth": older if age else "{births}*{survival}",
        "migration": f"{{natural_growth}}*{{migration_rate}}*{walk.ledger.multiplier:.10g}",
        "population": "{natural_growth}" + "+{adjustments}" * adjusted + "+{migration}",
    }.get(step)
    refs = {slot: ref(name, bool(younger)) for slot, name, younger in _SLOT.findall(template or "")}
    return "=" + _SLOT.sub(lambda slot: refs[slot[0]], template) if template and all(refs.values()) else None
