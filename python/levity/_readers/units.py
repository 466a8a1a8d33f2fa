"""The length units in which a CAD model can be read."""

# Millimetres in one unit.
UNITS: dict[str, float] = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 1e-3, "in": 25.4, "ft": 304.8}
