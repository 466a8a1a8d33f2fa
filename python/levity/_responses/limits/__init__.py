"""The responses that a case may limit."""

from levity._responses.limits.constraint import Constraint
from levity._responses.limits.displacement import DisplacementLimit
from levity._responses.limits.frequency import FrequencyLimit
from levity._responses.limits.stress import StressLimit

LIMIT_KINDS: dict[str, type[Constraint]] = {
    kind.name: kind for kind in (DisplacementLimit, StressLimit, FrequencyLimit)
}
