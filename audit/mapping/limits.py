"""How far a rate or a population may go before the audit calls it implausible."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


def _in_order(bounds: tuple[float, float]) -> tuple[float, float]:
    if not bounds[0] < bounds[1]:
        raise ValueError("give the lower limit first, then a higher one")
    return bounds


Bounds = Annotated[tuple[float, float], AfterValidator(_in_order)]


class Limits(BaseModel):
    """The defaults are wide: real rates of small areas pass, and a slipped decimal point does not."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    least_survival_under_60: float = Field(0.8, ge=0, le=1)
    """The share who live five more years, at any age under 60."""
    most_life_expectancy: float = Field(100.0, gt=0)
    """The years from birth that an area's survival ratios come to."""
    total_fertility: Bounds = (0.7, 6.0)
    """Children per woman."""
    most_fertility: float = Field(0.4, gt=0)
    """Births per woman per year, at any one age."""
    most_fertility_at_edges: float = Field(0.02, gt=0)
    """The same, under 15 and from 45."""
    migration_rate: Bounds = (-1.0, 3.0)
    """Net migrants per survivor in one period, before the period's multiplier."""
    sex_ratio: Bounds = (60.0, 200.0)
    """Males per 100 females in an area."""
    sex_ratio_at_birth: Bounds = (95.0, 120.0)
    """Boys per 100 girls."""
    launch_jump: float = Field(0.04, gt=0)
    """How far an area's yearly growth in the first period may lie from that of the periods next to it."""
    small_population: float = Field(1000, ge=0)
    """The sex ratio and growth of an area with fewer people are not judged."""
