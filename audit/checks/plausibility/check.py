"""The plausibility check, within the limits that the mapping sets."""

from audit.checks.plausibility.people import check_people
from audit.checks.plausibility.rates import check_rates, doubtful_rates
from audit.checks.replication.end_to_end import Replication, replicate
from audit.mapping.mapped import MappedProjection
from audit.results.findings import Outcome


def check_plausibility(projection: MappedProjection, replication: Replication | None = None) -> Outcome:
    """Give what `replicate(projection)` gave, if it is at hand, and it is not worked out again."""
    replication = replication or replicate(projection)
    doubts = doubtful_rates(replication)
    outcome = check_rates(replication, doubts)
    outcome.add(check_people(replication, doubts))
    return outcome
