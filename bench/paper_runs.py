"""The paper's runs: an example, the changes to it, and the figures that the paper prints."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class PaperRun:
    example: str
    changes: dict[str, Any] = field(default_factory=dict)
    compliance: float | None = None
    cells: int | None = None
    aspect_ratio: float | None = None
    lowest_uy: float | None = None


def holes(columns: int, rows: int, radius: float) -> dict[str, Any]:
    centres = [
        (160 * (i + 0.5) / columns, 128 * (j + 0.5) / rows)
        for i in range(columns)
        for j in range(rows)
    ]
    return {"optimize.holes": [{"sphere": {"center": c, "radius": radius}} for c in centres]}


# The paper shows its three starts only as pictures.
STARTS = {"no-holes": {}, "few-holes": holes(2, 2, 14), "many-holes": holes(5, 4, 7)}
FEW = STARTS["few-holes"]
FIXED = {"adapt.enabled": False, "optimize.characteristic": "nodal"}
COARSE = {"domain.cells": 2500}
SIMP = {"optimize.method": "simp"}
UNSKETCHED = {"optimize.sketch": False}  # The paper starts from the full domain.
SHORT = "short-cantilever"

GROUPS: dict[str, dict[str, PaperRun]] = {
    "cantilever": {
        "fixed": PaperRun("cantilever", FIXED, 1.40e-2, 25_600, None, -2.80e-2),
        "anisotropic": PaperRun(
            "cantilever",
            {"adapt.graded": False, "adapt.cells": 5600},
            1.19e-2,
            5593,
            82.8,
            -2.49e-2,
        ),
        "graded": PaperRun("cantilever", {}, 1.39e-2, 7877, 34.9, -2.79e-2),
        "coarse-fixed": PaperRun("cantilever", COARSE | FIXED, None, 2500),
        "coarse-adapted": PaperRun(
            "cantilever", COARSE | {"adapt.cells": 2650, "adapt.h_iso": None}, 1.37e-2, 2654
        ),
    },
    "bridge": {
        "tau-0.5": PaperRun(
            "bridge", {"optimize.tau": 0.5, "adapt.cells": 22_000}, 62.61, 22_008, 72.0
        ),
        "tau-2": PaperRun("bridge", {}, 63.35, 14_870, 32.3),
    },
    SHORT: {
        "no-holes": PaperRun(SHORT, {}, 30.58, 12_534, 48.4),
        "few-holes": PaperRun(SHORT, FEW, 31.70, 12_382, 42.8),
        "many-holes": PaperRun(SHORT, STARTS["many-holes"], 31.81, 12_129, 48.9),
        "from-2560-cells": PaperRun(SHORT, FEW | {"domain.cells": 2560}, 30.77, 11_838, 44.7),
        "from-92160-cells": PaperRun(SHORT, FEW | {"domain.cells": 92_160}, 31.22, 11_733, 42.0),
    },
    "simpaty-g": {
        name: PaperRun(
            SHORT, SIMP | start | {"optimize.gamma": 2.5e-2, "adapt.cells": 16_000}, *printed
        )
        for (name, start), printed in zip(
            STARTS.items(),
            [(30.79, 15_044, 47.9), (30.38, 16_117, 57.1), (30.78, 16_427, 43.2)],
            strict=True,
        )
    },
    "simpaty": {
        name: PaperRun(SHORT, SIMP | start | {"optimize.gamma": 0, "adapt.cells": 16_000})
        for name, start in STARTS.items()
    },
    "bridge-3d": {"levity": PaperRun("bridge-3d", UNSKETCHED, 1.08)},
    "bracket": {
        "levity": PaperRun("bracket", UNSKETCHED, 0.21, 212_360),
        "simpaty-g": PaperRun("bracket", SIMP, 0.25, 205_266),
    },
}

# The paper's kStart and kAdapt.
TRIGGERS = {
    "cantilever": (150, 15),
    "bridge": (175, 15),
    SHORT: (175, 15),
    "bridge-3d": (150, 20),
    "bracket": (200, 25),
}
