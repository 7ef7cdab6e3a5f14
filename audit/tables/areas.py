"""Which area of one table is which of another."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from audit.tables.labels import name_key


def area_names(texts: Iterable[str]) -> dict[str, str]:
    """One label for each spelling: `Cass` for `Cass County` and `CASS`.

    A name stays whole where that alone tells two places apart, as with Washington counties of two states.
    """
    spellings = defaultdict(list)
    for text in dict.fromkeys(texts):
        spellings[name_key(text)].append(text)
    names: dict[str, str] = {}
    for same in spellings.values():
        states = {name_key(text.partition(",")[2]) for text in same} - {""}
        short = re.sub(r"(?i)\s+(county|co\.?)\s*(,.*)?$", "", same[0]).lstrip(".")
        if short.isdigit() and len(short) == 4:
            short = short.zfill(5)
        names |= {text: text if len(states) > 1 else short for text in same}
    return names


def match_areas(
    labels: Sequence[str],
    onto: Sequence[str],
    *,
    aliases: Mapping[str, str] | None = None,
    codes: Mapping[str, str] | None = None,
) -> dict[str, str]:
    """For each of `labels` that is one of `onto`, which. No two labels get the same match.

    `aliases` maps another spelling to an area's name, and `codes` an area's name to its FIPS code.
    """
    same = {_key(alias): _key(name) for alias, name in (aliases or {}).items()}
    for name, code in (codes or {}).items():
        same[_key(code)] = same.get(_key(name), _key(name))
    county_parts = defaultdict(set)
    for code, name in same.items():
        if code.isdigit() and len(code) > 3:
            county_parts[_key(code[-3:])].add(name)
    same = {part: names.pop() for part, names in county_parts.items() if len(names) == 1} | same

    exact = set(onto)
    matches = {label: label for label in labels if label in exact}
    for key_of in (_key, lambda text: same.get(_key(text), _key(text))):
        sides: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        taken = set(matches.values())
        for label in (label for label in labels if label not in matches):
            sides[key_of(label)][0].append(label)
        for label in (label for label in onto if label not in taken):
            sides[key_of(label)][1].append(label)
        matches |= {ours[0]: theirs[0] for ours, theirs in sides.values() if len(ours) == len(theirs) == 1}
    return {label: matches[label] for label in labels if label in matches}


def _key(text: str) -> str:
    key = name_key(re.sub(r"(?i)^saint\b", "St", text)).removeprefix("0500000us")
    return key.lstrip("0") if key.isdigit() else key
