"""A short list of materials. The figures are those of the named cards of FreeCAD's library.

The cards are under src/Mod/Material/Resources/Materials/Standard in github.com/FreeCAD/FreeCAD.
"""

from typing import NamedTuple

_POUND_FORCE, _INCH = 4.4482216152605, 0.0254  # in newtons and metres
# For each system, its units of length and force in SI. All have seconds.
_SCALES = {"mm-N-t-s": (1e-3, 1.0), "m-N-kg-s": (1.0, 1.0), "in-lbf-s": (_INCH, _POUND_FORCE)}
_GRAVITY = 9.80665


class Preset(NamedTuple):
    young: float  # Pa
    poisson: float
    density: float  # kg/m³
    source: str

    def in_units(self, system: str) -> dict[str, float]:
        length, force = _SCALES[system]
        return {
            "young": _tidy(self.young * length**2 / force),
            "poisson": self.poisson,
            "density": _tidy(self.density * length**4 / force),
        }


PRESETS = {
    "Steel S235JR": Preset(210e9, 0.3, 7800, "Steel-S235JR, by M. Münch"),
    "Aluminium 6061-T6": Preset(68.9e9, 0.33, 2700, "Aluminum-6061-T6, after ASM"),
    "Aluminium 7075-T6": Preset(71.7e9, 0.33, 2810, "Aluminum-7075-T6, after ASM"),
    "Titanium Ti-6Al-4V": Preset(114e9, 0.33, 4430, "Ti-6Al-4V, by vlk"),
    "ABS": Preset(2.3e9, 0.37, 1060, "ABS-Generic, by J. Riegel, after MatWeb"),
    "PLA": Preset(3.64e9, 0.36, 1240, "PLA-Generic, by U. Stöhr, after SD3D"),
}


def preset_named_by(material: object, system: str | None) -> str | None:
    if system not in _SCALES or not isinstance(material, dict):
        return None
    return next(
        (
            name
            for name, preset in PRESETS.items()
            if all(material.get(key) == value for key, value in preset.in_units(system).items())
        ),
        None,
    )


def gravity_in(system: str) -> float:
    return _tidy(_GRAVITY / _SCALES[system][0])


def _tidy(value: float) -> float:
    rounded = float(f"{value:.5g}")
    return int(rounded) if rounded.is_integer() else rounded
