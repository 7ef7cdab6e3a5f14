"""The figures in a report's text against its tables.

A figure is reported only where the sentence leaves no doubt which row and year it means.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from audit.checks.publication.claims import Claim, claims_in
from audit.checks.publication.misses import amount
from audit.checks.publication.series import Series, age_series, named_series, speaks_of_ages
from audit.results.findings import NotChecked, Outcome, Rule
from audit.tables.combine import join_sources
from audit.tables.publication import Publication, Statement
from audit.words import count, listing

TEXT_AGAINST_TABLE = Rule(
    name="text-against-table",
    category="published",
    severity="warning",
    title="The text disagrees with the tables",
    reason="Readers quote the summary. A figure there that the tables do not bear out was mistyped, or is "
    "left over from an earlier edition.",
    advice="Correct the sentence, or the table if that is what is out of date.",
    bad="The summary says 957,124 by 2050, and the tables 957,194.",
    good="The summary says about 957,000 by 2050, and the tables 957,194.",
)
_ABOUT_OTHERS = re.compile(
    r"(?i)\b((\d{4}|previous|earlier|past|prior|last|older|other)( \w+)? (projection|forecast)|"
    r"(projection|forecast)s? (completed|made|published|issued|prepared|from)\b|bureau|scenario|variant|"
    r"if\b|without|should there|estimate|household|housing|job|student|veteran|urban|rural|metro|"
    r"micropolitan|cit(y|ies)\b|combined|together|counties|regions|nation|foreign|hispanic|native|indian\b|"
    r"per year|a year|annual|each year)"
)
_PEOPLE = re.compile(
    r"\s*($|\.|(people|persons|residents|individuals|(fe)?males|(wo)?men|additional|more|by|in|as|on|at|between|from)\b)"
)
_SOME_PEOPLE = re.compile(
    r"\b(?!(?:a|an|the|its|in|of|total|resident|overall|projected|expected|state|statewide|county|region|male|"
    r"female|additional|more) )[a-z][a-z-]+ (population|residents)"
)
"""A word such as `white` or `working` that narrows the population."""
_SEX_RATIO = re.compile(
    r"(?i)(\d{2,3}(?:\.\d)?) (?:males|men) (?:for every|per|to every) 100 (?:females|women)"
)
_NEAR = 1.5
"""A figure further from the table's than this factor is more likely about something else than wrong."""


class _Wrong(NamedTuple):
    statement: Statement
    series: Series
    about: str
    difference: str
    """A sentence that says how the text differs from the tables."""
    size: float


@dataclass
class _Verdicts:
    agreed: int = 0
    wrong: list[_Wrong] = field(default_factory=list)
    untied: list[tuple[Statement, str]] = field(default_factory=list)


def check_text(publication: Publication) -> Outcome:
    outcome = Outcome()
    named, verdicts = list(named_series(publication)), _Verdicts()
    for statement in publication.statements:
        mentioned = [series for series in named if re.search(series.words, statement.text)]
        mentioned = [*age_series(publication, statement), *mentioned]
        for claim in claims_in(statement.text):
            _judge(claim, statement, mentioned, verdicts)
        _judge_sex_ratio(statement, named, verdicts)
    for statement in dict.fromkeys(each.statement for each in verdicts.wrong):
        own = [each for each in verdicts.wrong if each.statement is statement]
        finding = TEXT_AGAINST_TABLE.finding(
            " ".join(each.difference for each in own) + f' The sentence is: "{statement.text}"',
            key=own[-1].about,
            where=own[-1].about,
            source=join_sources([statement.source, *(each.series.source for each in own)]),
            size=max(each.size for each in own),
        )
        outcome.findings.append(finding)
    if compared := verdicts.agreed + len(verdicts.wrong):
        outcome.checked.append(
            f"Figures in the text against the tables: {verdicts.agreed} of {compared} agree."
        )
    if verdicts.untied:
        figures = listing(
            [f"{figure} ({statement.source.rpartition(', ')[2]})" for statement, figure in verdicts.untied],
            12,
        )
        why = "They could not be tied to one row and year of the tables. Compare them by eye."
        outcome.not_checked.append(
            NotChecked(f"{count(len(verdicts.untied), 'figure')} in the text: {figures}", why)
        )
    return outcome


def _judge(claim: Claim, statement: Statement, mentioned: Sequence[Series], verdicts: _Verdicts) -> None:
    subject = _subject(claim, statement.text, mentioned)
    for series in [subject, *mentioned] if subject else mentioned:
        # A bound such as `under 56,000` is met by many rows, so only its own subject counts.
        telling = series is subject or claim.hedge in ("exactly", "about")
        if telling and any(claim.fits(abs(x), series.rounding) for x in _readings(claim, statement, series)):
            verdicts.agreed += 1
            _judge_growth(claim, statement, series, verdicts)
            return
    when, figure = _stated(claim, subject) if subject else ("", None)
    if (
        subject is None
        or figure is None
        or _ABOUT_OTHERS.search(statement.text)
        or not _is_near(claim, abs(figure))
    ):
        verdicts.untied.append((statement, claim.printed))
        return
    said = claim.printed if claim.hedge == "exactly" else f"{claim.hedge} {claim.printed}"
    sentence = f"The text gives {said} for {subject.name} in {when}, and the tables {amount(figure)}."
    if claim.is_start and not claim.year:
        sentence = (
            f"The text starts {subject.name} from {said}, and the tables from {amount(figure)} in {when}."
        )
    verdicts.wrong.append(
        _Wrong(statement, subject, f"{subject.name} in {when}", sentence, abs(claim.value - abs(figure)))
    )


def _subject(claim: Claim, text: str, mentioned: Sequence[Series]) -> Series | None:
    """The one row that a figure is about, or None if the sentence allows several."""
    parts = [series for series in mentioned if series.kind != "whole"]
    kinds = {series.kind for series in parts} | ({"ages"} if speaks_of_ages(text) else set())
    if not kinds & {"ages", "component"} and not _counts_everyone(claim, text):
        return None
    if not kinds:
        if not mentioned or re.search(r"\b(County|[Rr]egion|Parish)\b", text):
            return None
        # The state's own name cannot be told from a town's, but no town is nearly the size of the state.
        figure = _stated(claim, mentioned[0])[1] or 0
        names_state = re.search(r"(?i)\bstate(wide)?\b", text) and not re.search(
            r"(?<!state )\b(of|in) (?!April|July)[A-Z]", text
        )
        return mentioned[0] if names_state or abs(claim.value - figure) < figure / 50 else None
    if len(kinds) > 1 or not parts:
        return None
    if kinds == {"ages"}:
        return parts[0]
    after = [series for series in parts if re.search(series.words, claim.after)]
    ends = {series: [match.end() for match in re.finditer(series.words, claim.before)] for series in parts}
    last = max((own[-1] for own in ends.values() if own), default=None)
    nearest = after or [series for series in parts if last in ends[series]]
    if kinds == {"place"} and len(nearest) == 1:
        # A bare name may be that of a city.
        certain = re.search(rf"{nearest[0].words} (County|Parish|[Rr]egion)", text) or re.search(
            r"[Rr]egion \d", text
        )
        return (
            nearest[0]
            if certain and "respectively" not in text and not re.search(r"(County|egion) and ", text)
            else None
        )
    return nearest[0] if len(nearest) == 1 else None


def _counts_everyone(claim: Claim, text: str) -> bool:
    """Not `870,300 people in the state lived in owned homes`, where the figure is the subject."""
    is_subject = re.search(
        r"(?i)(^|[,;] |\b(that|and|while) )((about|some|nearly|over|more than) )?$", claim.before
    )
    narrowed = _SOME_PEOPLE.search(text) or re.search(r"\b(who|whose|with|living in|born)\b", claim.after)
    only_lives = re.search(r"\b(live[ds]?|reside[ds]?) in (the state|[A-Z])", claim.after)
    is_listed = re.fullmatch(r"\s*(\w+\s*)?(\b(by|in) \d{4}\s*)?\.?", claim.after)
    return bool(_PEOPLE.match(claim.after) and not narrowed and (not is_subject or only_lives or is_listed))


def _stated(claim: Claim, series: Series) -> tuple[str, float | None]:
    """The tables' figure for the time that the sentence states."""
    if claim.is_change or series.kind == "component":
        return ("-".join(claim.span), series.between(*claim.span)) if claim.span else ("", None)
    year = claim.year or (min(series.figures, default="") if claim.is_start and not claim.span else "")
    return year, series.figures.get(year)


def _readings(claim: Claim, statement: Statement, series: Series) -> list[float]:
    """What the claim may mean: the figure of its stated time, or else of any that the sentence allows."""
    times = sorted(series.figures)
    if not times:
        return []
    years = [claim.year] if claim.year else re.findall(r"\b\d{4}\b", statement.text) or times[-1:]
    if claim.is_change or series.kind == "component":
        spans = [claim.span] if claim.span else [(times[0][:4], year[-4:]) for year in years]
        return [figure for span in spans if (figure := series.between(*span)) is not None]
    return [
        series.figures[year]
        for year in (times if claim.is_start and not claim.year else years)
        if year in series.figures
    ]


def _is_near(claim: Claim, figure: float) -> bool:
    same_digits = sorted(f"{claim.value:.0f}") == sorted(f"{figure:.0f}")
    return same_digits or figure / _NEAR <= claim.value <= figure * _NEAR


def _judge_growth(claim: Claim, statement: Statement, series: Series, verdicts: _Verdicts) -> None:
    base = re.search(r"\b(?:from|since|over)\s+(?:the )?(?:Census )?(\d{4})", statement.text)
    if not (
        claim.growth and claim.year and base and series.figures.get(base[1]) and claim.year in series.figures
    ):
        return
    growth = abs(series.figures[claim.year] / series.figures[base[1]] - 1) * 100
    if abs(growth - float(claim.growth)) < 10.0 ** -len(claim.growth.partition(".")[2]):
        verdicts.agreed += 1
        return
    about = f"the growth of {series.name} from {base[1]} to {claim.year}"
    sentence = f"The text gives {claim.growth}% for {about}, and the tables {growth:.1f}%."
    verdicts.wrong.append(_Wrong(statement, series, about, sentence, abs(growth - float(claim.growth))))


def _judge_sex_ratio(statement: Statement, named: Sequence[Series], verdicts: _Verdicts) -> None:
    match = _SEX_RATIO.search(statement.text)
    if not match:
        return
    years = re.findall(r"\b\d{4}\b", statement.text)
    sexes = {
        series.name: series
        for series in named
        if series.kind == "sex" and years and series.figures.get(years[0])
    }
    narrowed = speaks_of_ages(statement.text) or re.search(r"(?i)\b(county|region)\b", statement.text)
    if (
        len(years) != 1
        or sexes.keys() != {"males", "females"}
        or narrowed
        or _ABOUT_OTHERS.search(statement.text)
    ):
        verdicts.untied.append((statement, match[0]))
        return
    males, females = (sexes[name].figures[years[0]] for name in ("males", "females"))
    ratio = 100 * males / females
    if abs(ratio - float(match[1])) < 10.0 ** -len(match[1].partition(".")[2]):
        verdicts.agreed += 1
        return
    sentence = (
        f"The text gives {match[1]} males for every 100 females in {years[0]}, and the tables {ratio:.1f} "
        f"({amount(males)} to {amount(females)})."
    )
    verdicts.wrong.append(
        _Wrong(
            statement, sexes["males"], f"the sex ratio in {years[0]}", sentence, abs(ratio - float(match[1]))
        )
    )
