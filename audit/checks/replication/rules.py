"""The kinds of finding that replication raises."""

from audit.results.findings import Rule

DEPARTS = Rule(
    name="step-departs",
    category="replication",
    severity="error",
    title="A step departs from the method",
    reason="Each result is worked out again from the workbook's own figures before it. A cell that differs "
    "has a wrong formula or a typed number, and passes the difference on to later years.",
    advice="Restore the method's formula in these cells, unless the departure is meant.",
    bad="1,000 men aged 80-84 survive at 0.735, and the sheet has 23.5 survivors.",
    good="The sheet has 735 survivors.",
)
VARIANT = Rule(
    name="method-variant",
    category="replication",
    severity="warning",
    title="A whole step fits another variant of the method",
    reason="The mapping states the method's settings. When every cell of a step fits another setting, either "
    "the workbook or the mapping has the wrong one.",
    advice="If the workbook's setting is meant, state it in the mapping. If not, mend the step.",
    bad="The mapping gives a multiplier of 0.5, and every migration cell fits 0.55.",
    good="The mapping and the workbook both have 0.55.",
)
NEARLY = Rule(
    name="step-nearly-replicates",
    category="replication",
    severity="note",
    title="A step replicates nearly, but not exactly",
    reason="Results that are rounded, or that are reached through blocks which were not found, can lie a "
    "little off the method's with no fault.",
    advice="Nothing needs mending if the effect is too small to matter.",
    bad="The births block was not found, and every county's newborns are 0.03% above the method's.",
    good="Every county's newborns equal the method's.",
)
NO_RESULT = Rule(
    name="result-missing",
    category="replication",
    severity="error",
    title="A result is missing",
    reason="A blank result drops those people from every later year, and text or an error spoils them.",
    advice="Restore the formula of the neighbouring cells.",
    bad="One cell of natural growth is blank, where the method gives 412.",
    good="The cell holds 412.",
)
IMPLIED = Rule(
    name="implied-departure",
    category="replication",
    severity="warning",
    title="The adjustments imply a departure from the method",
    reason="Adjustments that are a share of natural growth show what natural growth was in the workbook that "
    "they came from, even when that workbook is not at hand.",
    advice="This is an inference. Confirm it in the workbook that the tables came from.",
    bad="Adjustments are -4% of natural growth, but at 85+ only if every county has the same survivors.",
    good="Adjustments are -4% of the method's natural growth at every age.",
)
WRONG_TOTAL = Rule(
    name="total-departs",
    category="replication",
    severity="error",
    title="A total is not the sum of its parts",
    reason="Totals are what gets published. One that stops short or was typed in misstates sound figures.",
    advice="Make the total cover exactly the figures that it stands for.",
    bad="Ages 0-4 to 85+ sum to 5,200, and their total is 4,900, the sum up to 75-79.",
    good="The total is 5,200.",
)
WHOLE_PROJECTED = Rule(
    name="whole-not-summed",
    category="replication",
    severity="warning",
    title="The whole area is projected, not summed",
    reason="The method projects each area and adds them up. A column for the whole area that is projected "
    "with rates of its own drifts away from that sum, so the workbook holds two totals.",
    advice="Publish the sum of the areas, or make the column that sum.",
    bad="The state's column has its own migration rates and reaches 970,000. The counties sum to 957,000.",
    good="The state's column is the sum of the counties.",
)
STRAY = Rule(
    name="figure-not-in-totals",
    category="replication",
    severity="error",
    title="A figure is not in its totals",
    reason="When the totals of a row and of a column miss by the same amount, the cause is the cell where "
    "they cross: it is stored as text, which SUM skips, or it was changed after the totals were pasted.",
    advice="Enter the right figure as a number, and recalculate the totals.",
    bad="A cell holds the text '83', and both of its totals are 83 short.",
    good="The cell holds the number 83.",
)
FORMULA_ADJUSTMENTS = Rule(
    name="adjustments-by-formula",
    category="replication",
    severity="note",
    title="Adjustments that are a formula",
    reason="An adjustment that is one share of another figure in every area is an assumption of the method, "
    "not a local judgement, and readers of the projection should be told of it.",
    advice="State the share, and its reason, with the method.",
    bad="Adjustments described as manual are -4% of natural growth in every county.",
    good="The method says that natural growth is reduced by 4%, and why.",
)
HAND_ADJUSTMENTS = Rule(
    name="adjustments-by-hand",
    category="replication",
    severity="note",
    title="Adjustments set by hand",
    reason="No method can check an adjustment that follows no formula, so the audit takes it as given.",
    advice="Keep a written reason for each.",
    bad="400 men aged 20-24 are taken from one county, with no reason on file.",
    good="The same adjustment, with the closure of a college on file as its reason.",
)
