"""A mesh in a checkpoint: the groups `mesh` and `reference`."""

from dataclasses import fields
from typing import Any

import h5py
import numpy as np

from levity._mesh.reference import ReferenceBoundary
from levity._mesh.simplex import TaggedMesh


def write_mesh(parent: h5py.Group, mesh: TaggedMesh) -> None:
    for group, holder in (("mesh", mesh), ("reference", mesh.reference)):
        for field in fields(holder) if holder else ():
            if isinstance(values := getattr(holder, field.name), np.ndarray):
                parent[f"{group}/{field.name}"] = values


def read_mesh(parent: h5py.Group) -> TaggedMesh:
    has_reference = "reference" in parent
    reference = ReferenceBoundary(**read_arrays(parent["reference"])) if has_reference else None
    return TaggedMesh(**read_arrays(parent["mesh"]), reference=reference)


def read_arrays(group: h5py.Group) -> dict[str, Any]:
    return {name: values[()] for name, values in group.items()}
