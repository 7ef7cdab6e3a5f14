"""A small synthetic projection, the tables that an office would print from it, and a plain PDF writer."""

import csv

import numpy as np

from audit.mapping.mapped import Block, MappedProjection
from audit.mapping.schema import MappingFile
from audit.tables.table import Table

REGIONS = {
    "Ash": "North",
    "Birch": "North",
    "Cedar": "North",
    "Elm Grove": "South",
    "Fir": "South",
    "Oak": "South",
}
AREAS = tuple(REGIONS)
AGES = (*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+")
YEARS = ("2020", "2025", "2030", "2035", "2040")
AXES = {"area": AREAS, "sex": ("male", "female"), "age_group": AGES}


def people(seed=0):
    """By area, sex, age and year. The base year is whole."""
    random = np.random.default_rng(seed)
    values = random.uniform(300, 3000, (6, 1, 1, 1)) * random.uniform(0.6, 1.4, (6, 2, 18, 5))
    values[..., 0] = values[..., 0].round()
    return values


def printed(values):
    """Each table as rows, every figure rounded on its own."""

    def row(*labels, figures):
        return [*labels, *(round(figure) for figure in figures)]

    whole, by_area, by_age = values.sum((0, 1, 2)), values.sum((1, 2)), values.sum((0, 1))
    sexes = {"Male": values[:, 0].sum(0), "Female": values[:, 1].sum(0), "Both sexes": by_age}
    change = np.diff(whole)
    return {
        "counties": [
            ["County", *YEARS],
            *(row(f"{area} County", figures=own) for area, own in zip(AREAS, by_area, strict=True)),
            row("Total", figures=whole),
        ],
        "regions": [
            ["Region", *YEARS],
            row("North", figures=by_area[:3].sum(0)),
            row("South", figures=by_area[3:].sum(0)),
        ],
        "ages": [
            ["Sex", "Age", *YEARS],
            *(
                row(sex, age, figures=own)
                for sex, table in sexes.items()
                for age, own in zip((*AGES, "Total"), (*table, table.sum(0)), strict=True)
            ),
        ],
        "bands": [
            ["Group", *YEARS],
            row("Children under 18", figures=by_age[:3].sum(0) + 0.6 * by_age[3]),
            row("Working ages", figures=by_age[4:13].sum(0) + 0.4 * by_age[3]),
            row("65 and over", figures=by_age[13:].sum(0)),
        ],
        "components": [
            ["Component", *(f"{year}-{int(year) + 5}" for year in YEARS[:-1])],
            row("Natural change", figures=change * 0.3 + 500),
            row("Net migration", figures=change * 0.7 - 500),
            row("Total change", figures=change),
        ],
    }


def write_tables(folder, tables):
    """Under names that say nothing of what they hold."""
    folder.mkdir(exist_ok=True)
    for number, rows in enumerate(tables.values(), 1):
        with (folder / f"table{number}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder


def by_year(values, axes=AXES):
    return {int(year): Table(axes, values[..., at]) for at, year in enumerate(YEARS)}


def projection(values, source="book.xlsx", axes=AXES, years=YEARS, **areas):
    """Each area has its own sheet, with the years across from column C."""
    mapping = MappingFile(version=1, areas={"word": "county", **areas})
    blocks = {}
    for column, (year, table) in enumerate(by_year(values, axes).items(), 3):
        sheet, sex, age = np.indices(table.values.shape)
        places = np.stack([sheet, 2 + 20 * sex + age, np.full_like(age, column)], -1).astype(np.int32)
        if str(year) in years:
            blocks[year] = Block("population", table, axes["area"], places)
    regions = {area: region for area, region in REGIONS.items() if area in axes["area"]}
    return MappedProjection(source, mapping, axes, blocks, (), regions)


def lines(rows, top=700):
    """A table's cells as (x, y, text), the figures flush right."""
    cells = []
    for at, (label, *figures) in enumerate(rows):
        y = top - 24 * at
        parts = label.split("\n")
        cells += [(50, y + 5 * (len(parts) - 1) - 10 * n, part) for n, part in enumerate(parts)]
        texts = [figure if isinstance(figure, str) else f"{figure:,}" for figure in figures]
        cells += [(250 + 70 * n - 5 * len(text), y, text) for n, text in enumerate(texts)]
    return cells


def write_pdf(path, pages, sideways=False):
    """Each page is a list of (x, y, text)."""
    kids = " ".join(f"{4 + 2 * at} 0 R" for at in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    for page in pages:
        stream = "0 1 -1 0 800 0 cm " * sideways
        stream += "".join(f"BT /F 9 Tf {x} {y} Td <{text.encode().hex()}> Tj ET\n" for x, y, text in page)
        objects.append(
            "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 800 800] /Resources << /Font << /F 3 0 R >> >> "
            f"/Contents {len(objects) + 2} 0 R >>"
        )
        objects.append(f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream")
    text, offsets = "%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        offsets.append(f"{len(text):010} 00000 n \n")
        text += f"{number} 0 obj\n{body}\nendobj\n"
    size, start = len(objects) + 1, len(text)
    text += f"xref\n0 {size}\n0000000000 65535 f \n{''.join(offsets)}"
    text += f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{start}\n%%EOF"
    path.write_bytes(text.encode("ascii"))
    return path
