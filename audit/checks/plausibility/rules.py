"""The kinds of finding that the plausibility check raises."""

from audit.results.findings import Rule

_LIMITS = "If it is right, widen the limit under [limits] in the mapping."

IMPOSSIBLE_RATE = Rule(
    name="impossible-rate",
    category="plausibility",
    severity="error",
    title="A rate is impossible",
    reason="Survival outside 0 to 1 and negative fertility make people out of nothing or take away more "
    "than there are, as does a migration rate that removes more than everyone.",
    advice="Take the rate again from its source.",
    bad="A survival ratio of 9.987.",
    good="A survival ratio of 0.9987.",
)
WRONG_UNIT = Rule(
    name="rate-in-wrong-unit",
    category="plausibility",
    severity="error",
    title="A rate is in the wrong unit",
    reason="The method takes each rate as a fraction. A percentage, or a rate per 1,000, is 100 or 1,000 "
    "times too large. A migration factor such as 1.02 is 1 too large.",
    advice="Enter the rate as a fraction.",
    bad="A migration rate of 12.5, for 12.5%.",
    good="A migration rate of 0.125.",
)
IMPLAUSIBLE_RATE = Rule(
    name="implausible-rate",
    category="plausibility",
    severity="warning",
    title="A rate is implausible",
    reason="A rate beyond the mapping's limits is more often a slip than a fact.",
    advice=f"Check the rate against its source. {_LIMITS}",
    bad="Fertility rates that sum to 0.46 children per woman.",
    good="Fertility rates that sum to 2.3.",
)
ODD_RATE = Rule(
    name="odd-rate",
    category="plausibility",
    severity="warning",
    title="A rate differs where the others are all the same",
    reason="Where every area has one life table, or every period one set of rates, a few cells that differ "
    "were probably typed over.",
    advice="Restore the common rate unless the exception is meant.",
    bad="52 counties have a survival ratio of 0.9987, and one has 0.9897.",
    good="All 53 have 0.9987.",
)
MISSING_INPUT = Rule(
    name="input-missing",
    category="plausibility",
    severity="warning",
    title="An input holds no number",
    reason="Excel takes a blank as 0 without a word, and text or an error spoils every result that uses it.",
    advice="Enter the figure, or 0 if that is meant.",
    bad="One cell of the survival ratios is blank.",
    good="The cell holds 0.9987.",
)
NEGATIVE_POPULATION = Rule(
    name="negative-population",
    category="plausibility",
    severity="error",
    title="A population is negative",
    reason="Migration and adjustments cannot take away more people than there are. A negative cohort stays "
    "negative, and lowers every total that it is in.",
    advice="Look at the adjustment and the migration rate of these cells.",
    bad="An adjustment of -400 to a cohort of 310.",
    good="An adjustment of -40.",
)
SEX_RATIO = Rule(
    name="implausible-sex-ratio",
    category="plausibility",
    severity="warning",
    title="A sex ratio is implausible",
    reason="Migration that differs by sex compounds from period to period, and one sex's table can be "
    "missing or doubled.",
    advice=f"Check the two sexes' figures and migration rates. {_LIMITS}",
    bad="A county of 20,000 reaches 240 males per 100 females.",
    good="It has 108 males per 100 females.",
)
UNBALANCED = Rule(
    name="balancing-equation",
    category="plausibility",
    severity="error",
    title="A population does not balance",
    reason="A cohort ends with those who started, less deaths, plus migration and adjustments. If it ends "
    "with more than it could with no deaths at all, people have come from nowhere.",
    advice="Check the natural growth and the sum behind these cells.",
    bad="500 start, 20 move in, and 640 are there at the end.",
    good="500 start, 20 move in, 6 die, and 514 are there at the end.",
)
LAUNCH_JUMP = Rule(
    name="launch-jump",
    category="plausibility",
    severity="warning",
    title="The population jumps at the launch year",
    reason="A first period unlike those beside it suggests that the base population and the projection do "
    "not count the same people.",
    advice=f"Check the base population and the first period's adjustments. {_LIMITS}",
    bad="A county grows 9% a year in the first period, and 0.5% a year in the next.",
    good="It grows 0.8% and then 0.5% a year.",
)
COPIED_AREA = Rule(
    name="area-copied",
    category="plausibility",
    severity="warning",
    title="Two areas have the same figures",
    reason="In a workbook of results, two areas that agree at every age were pasted or linked from one.",
    advice="Compare both with the workbook that computes them, and mend the wrong one.",
    bad="The sheets of two counties both read column N of '2050 Pro'.",
    good="Each county's sheet reads its own column.",
)
