"""Labels as an explanation names them."""

from audit.explain.evidence import Where
from audit.tables.table import AGE, FEMALE, MALE, SEX
from audit.words import listing

_PEOPLE = {MALE: "men", FEMALE: "women"}


def phrase(where: Where) -> str:
    """`women 75-79, 80-84 and 85+`, `ages 20-24 in Cass`."""
    sexes = listing([_PEOPLE.get(sex, sex) for sex in where.get(SEX, [])])
    ages = _labels(where.get(AGE, []))
    people = f"{sexes or 'ages'} {ages}" if ages else sexes
    others = [_labels(labels) for dim, labels in where.items() if dim not in (SEX, AGE)]
    return " in ".join(part for part in (people, ", ".join(others)) if part)


def noun(dim: str) -> str:
    return dim.replace("_", " ")


def _labels(labels: list[str]) -> str:
    return listing(labels, most=8)
