"""The natural frequencies and the buckling factor, where they were asked for."""

from levity._part.verification import SolvedPart
from levity._responses.response import Figures, Response


class Modes(Response):
    def of_case(self, part: SolvedPart, case: int) -> Figures:
        if not part.buckling:
            return {}
        mode = part.buckling[case]
        return {"buckling_factor": mode.value if mode else None}

    def overall(self, part: SolvedPart, cases: list[Figures]) -> Figures:
        figures: Figures = {}
        if part.modes:
            figures["frequencies"] = [mode.value for mode in part.modes]
        if part.buckling:
            factors = [mode.value for mode in part.buckling if mode]
            figures["buckling_factor"] = min(factors, default=None)
        return figures
