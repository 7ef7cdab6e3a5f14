"""A projection against the figures that were published."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from audit.checks.bridge.repairs import find_repair
from audit.checks.comparison.exhibits import sections
from audit.checks.comparison.gaps import Gaps
from audit.checks.comparison.sides import Level, Published, align, by_year, known_totals, stored_populations
from audit.checks.comparison.wording import about_areas, about_parts, about_total, level_name, span
from audit.checks.publication.sums import find_cause
from audit.checks.replication.end_to_end import Replication
from audit.mapping.mapped import MappedProjection
from audit.results.findings import Finding, NotChecked, Outcome, Rule
from audit.tables.combine import join_sources, regroup
from audit.tables.publication import Publication
from audit.tables.table import AGE, AREA, REGION, YEAR, Table

PUBLISHED_GAP = Rule(
    name="published-gap",
    category="published",
    severity="warning",
    title="The projection differs from the published figures",
    reason="The published figures should be the workbook's results, rounded. Where they are not, the "
    "workbook is another version or has a fault, or the figures were changed after they left it.",
    advice="Confirm that this is the version that was published. If it is, start at the first year that "
    "differs and at the largest gaps, and ask what was adjusted outside the workbook.",
    bad="The workbook has 1,073,626 people in 2050, and the report 957,194.",
    good="The workbook has 957,194.3 people in 2050, and the report 957,194.",
)
PUBLISHED_BASE = Rule(
    name="published-base",
    category="published",
    severity="warning",
    title="The base population differs from the published one",
    reason="A projection and its publication should start from the same count. If they do not, the growth "
    "that readers work out from the publication is not the growth that was projected.",
    advice="Check both against the census or estimate that they cite.",
    bad="The workbook starts from 398,069 males, and the report from 401,242.",
    good="Both start from 398,069 males.",
)


def check_against_published(
    projection: MappedProjection,
    replicated: Mapping[int, Table],
    publication: Publication,
    recalculated: Mapping[int, Table] | None = None,
    replication: Replication | None = None,
) -> Outcome:
    """The stored figures, or the replicated ones for years that store none, against `publication`.

    With `replication`, a gap is also tried against the faults that were found.
    """
    stored = stored_populations(projection)
    ours = by_year({**replicated, **stored})
    if ours is None:
        why = f"No population was found in {projection.source}."
        return Outcome(not_checked=[NotChecked("The projection against the published figures", why)])
    published = align(publication, projection, ours)
    gaps = {level: Gaps.at(level, ours, published, projection.regions) for level in published.levels}
    gaps = {level: own for level, own in gaps.items() if np.isfinite(own.gap).any()}
    if len(stored) < 2 and replicated:
        # A base year alone is no stored projection.
        replicated, stored = {**stored, **replicated}, {}
    ways = {"stored": stored, "recalculated": recalculated or {}, "replicated": replicated}
    figures = {way: table for way, tables in ways.items() if (table := by_year(tables)) is not None}
    comparison = _Comparison(projection, publication, published, ours, figures, gaps, replication)
    return Outcome(
        list(comparison.findings()),
        list(comparison.checked()),
        [*published.not_checked, *comparison.not_checked()],
        sections(projection, figures, gaps, publication if () in gaps else None),
    )


def published_totals(projection: MappedProjection, publication: Publication) -> dict[int, float]:
    """The published total of each year; none if the publication is about other areas than the projection."""
    ours = by_year(stored_populations(projection))
    whole = None if ours is None else align(publication, projection, ours).levels.get(())
    return {} if whole is None else known_totals(whole)


@dataclass(frozen=True, eq=False)
class _Comparison:
    projection: MappedProjection
    publication: Publication
    published: Published
    ours: Table
    figures: Mapping[str, Table]
    gaps: Mapping[Level, Gaps]
    replication: Replication | None

    @property
    def subject(self) -> str:
        return "The workbook" if "stored" in self.figures else "The replicated projection"

    @property
    def area_word(self) -> str:
        return self.projection.mapping.areas.word

    def findings(self) -> Iterator[Finding]:
        """A total that is off takes its parts with it. Parts that are off under a sound total stand alone."""
        periods, years = self.projection.periods, self.ours.axes[YEAR]
        base = str(periods[0].start if periods else self.projection.mapping.base_year or years[0])
        told: set[str] = set()
        whole = [own for level, own in self.gaps.items() if not level]
        places = [own for level, own in self.gaps.items() if level and set(level) <= {AREA, REGION}]
        makeup = [own for own in self.gaps.values() if own not in whole + places]
        for family in (whole, places[::-1], makeup):
            off = sorted({year for own in family for year in own.years_where(own.off)} - told)
            if not off:
                continue
            cause = self._cause(family, off)
            past = [year for year in off if year <= base and (not cause or off[-1] <= base)]
            for rule, own in ((PUBLISHED_BASE, past), (PUBLISHED_GAP, off[len(past) :])):
                if own:
                    yield self._finding(rule, family, own, cause if own == off else self._cause(family, own))
            told |= set(off) if family is whole else set()

    def _finding(self, rule: Rule, family: Sequence[Gaps], years: list[str], cause: str) -> Finding:
        lead = next(own for own in family if own.largest(years))
        used, by_area = [lead], self.gaps.get((AREA,))
        if lead.level:
            subject = (
                "The base population"
                if rule is PUBLISHED_BASE and "stored" not in self.figures
                else self.subject
            )
            sentences = [about_parts(lead, years, subject, self.area_word)]
        else:
            # The workbook's own cell for the total may say otherwise.
            summed = ", summed from its detail," if "stored" in self.figures else ""
            sentences = [about_total(lead, years, self.subject + summed)]
            if by_area and by_area.near(years[0])[1]:
                sentences.append(about_areas(by_area, years[0], self.area_word))
                used.append(by_area)
        cause = self._repair(lead) or cause or self._better_way(lead, years)
        sentences.append(cause or "No simple cause fits the gap.")
        where = f"by {level_name(lead.level, self.area_word)}" if lead.level else "the total"
        return rule.finding(
            " ".join(sentences),
            key=where,
            workbook=self.projection.source,
            where=f"{where}, {span(years)}",
            source=join_sources([own.published.source for own in used]) or None,
            size=max(abs(ours - printed) for _, ours, printed in lead.largest(years)),
        )

    def _cause(self, family: Sequence[Gaps], years: list[str]) -> str:
        """What the explainer makes of the published figures, as totals of the projection's detail."""
        for own in family:
            detail, totals = self.ours, own.published
            if REGION in own.level:
                detail = regroup(detail, AREA, self.projection.regions, REGION)
            if AGE in own.level and own.ours.axes[AGE] != detail.axes[AGE]:
                detail = own.ours
            others = own.off & ~np.isin(own.years, years)
            totals = replace(totals, values=np.where(others | np.isnan(own.gap), np.nan, totals.values))
            if own.largest(years) and (cause := find_cause(detail, totals, {AREA: self.projection.regions})):
                return (
                    f"Taking the published figures as totals of the projection: {cause[0].lower()}{cause[1:]}"
                )
        return ""

    def _repair(self, lead: Gaps) -> str:
        if self.replication is None or lead.level:
            return ""
        repair = find_repair(self.replication, lead)
        return repair.sentence(self.replication) if repair else ""

    def _better_way(self, lead: Gaps, years: list[str]) -> str:
        for way in ("recalculated", "replicated"):
            if way in self.figures and "stored" in self.figures:
                other = Gaps.at(lead.level, self.figures[way], self.published, self.projection.regions)
                if set(years) <= set(other.years_where(np.isfinite(other.gap))) and not other.largest(years):
                    return (
                        f"The {way} figures do agree with the publication, so the gap arises in the workbook."
                    )
        return ""

    def checked(self) -> Iterator[str]:
        for level, own in self.gaps.items():
            known = int(np.isfinite(own.gap).sum())
            what = f"figures by {level_name(level, self.area_word)}" if level else "totals"
            yield (
                f"{self.subject} against the published {what} ({own.published.source}): "
                f"{known - int(own.off.sum()):,} of {known:,} agree within rounding."
            )

    def not_checked(self) -> Iterator[NotChecked]:
        levels = self.published.levels
        printed = sorted({year for table in levels.values() for year in table.axes[YEAR]})
        if absent := [year for year in printed if year not in self.ours.axes[YEAR]]:
            yield NotChecked(
                f"The published figures for {span(absent)}",
                f"{self.projection.source} has no population for then.",
            )
        if printed and (extra := [year for year in self.ours.axes[YEAR] if year not in printed]):
            yield NotChecked(
                f"The projection for {span(extra)} against the published figures",
                f"{self.publication.name} has none for then.",
            )
        blank = np.isnan(self.ours.values).reshape(-1, len(self.ours.axes[YEAR])).sum(axis=0)
        if years := [
            year
            for year, has in zip(self.ours.axes[YEAR], blank.tolist(), strict=True)
            if has and year in printed
        ]:
            why = "Some cells of the population hold no number, so the sums that include them are unknown."
            yield NotChecked(f"Some of the published figures for {span(years)}", why)
        if set(levels) == {()}:
            what = f"The projection against published figures by {self.area_word}, age and sex"
            yield NotChecked(what, "Only totals are at hand. Give the report or its tables with --published.")
