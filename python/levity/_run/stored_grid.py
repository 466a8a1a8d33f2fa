"""The group `grid` of a checkpoint: the design of a run with manufacturing rules."""

from dataclasses import fields
from typing import Any

import h5py
import numpy as np

from levity._design.grid_design import GridDesign
from levity._design.grid_space import GridSpace
from levity._design.lattice import Lattice


def write_grid(file: h5py.Group, design: GridDesign) -> None:
    holders: dict[str, Any] = {
        "grid": design,
        "grid/space": design.space,
        "grid/lattice": design.space.lattice,
    }
    for group, holder in holders.items():
        for field in fields(holder):
            if isinstance(value := getattr(holder, field.name), np.ndarray | float | int):
                file[f"{group}/{field.name}"] = value
    file.create_group("grid/memory").update(design.memory)


def read_grid(file: h5py.Group) -> GridDesign:
    def values(group: str) -> dict[str, Any]:
        found = {
            name: item[()] for name, item in file[group].items() if isinstance(item, h5py.Dataset)
        }
        return {name: value if value.ndim else value.item() for name, value in found.items()}

    space = GridSpace(Lattice(**values("grid/lattice")), **values("grid/space"))
    return GridDesign(space, memory=values("grid/memory"), **values("grid"))
