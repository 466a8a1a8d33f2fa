"""Reads a design space from a mesh file, a CAD file, or arrays."""

from levity._readers.formats import read_domain
from levity._readers.memory import from_arrays, from_meshio
from levity._readers.units import UNITS

__all__ = ["UNITS", "from_arrays", "from_meshio", "read_domain"]
