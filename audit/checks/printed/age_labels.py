"""Age labels that break the run of a table's rows."""

from collections.abc import Sequence

from audit.results.findings import Outcome, Rule
from audit.tables.labels import AgeGroup, parse_age
from audit.words import count

MISLABELLED = Rule(
    name="printed-age-label",
    category="published",
    severity="warning",
    title="An age label breaks the run of the rows",
    reason="Either the label is wrong, or some ages are missing from the table or are in it twice.",
    advice="Correct the label, or add the missing row.",
    bad="30-34 follows 65-69.",
    good="70-74 follows 65-69.",
)


def in_sequence(labels: Sequence[str], first_age: int) -> list[str]:
    """The labels that rows of ages from `first_age` up would have. Labels that are not ages stay."""
    ages = [parse_age(label) for label in labels]
    mended, start = list(labels), first_age
    for at, (age, following) in enumerate(zip(ages, [*ages[1:], None], strict=True)):
        if age is None:
            continue
        last = age.last
        if age.first != start:
            if last is not None:
                last = (
                    following.first - 1 if following and following.first > start else start + last - age.first
                )
            mended[at] = str(AgeGroup(start, last))
        start = start if last is None else last + 1
    return mended


def check_age_labels(labels: Sequence[str], first_age: int, source: str) -> Outcome:
    """Whether each row starts where the one before it ends."""
    mended = in_sequence(labels, first_age)
    findings = [
        MISLABELLED.finding(
            f"{source}: row {at + 1} is labelled {label}, but "
            + (f"it follows {mended[at - 1]}" if at else f"the table starts at age {first_age}")
            + f". Unless a row is missing, it holds ages {mended[at]}.",
            key=f"{source} {mended[at]}",
            where=f"ages {mended[at]}",
            source=source,
        )
        for at, label in enumerate(labels)
        if label != mended[at]
    ]
    return Outcome(findings, [f"{source}: the order of {count(len(labels), 'label')} was checked."])
