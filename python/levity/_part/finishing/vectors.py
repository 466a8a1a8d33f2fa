"""Arithmetic on rows of vectors."""

import numpy as np

from levity._system.arrays import Floats, as_floats


def dots(a: Floats, b: Floats) -> Floats:
    return as_floats(np.einsum("pi,pi->p", a, b))
