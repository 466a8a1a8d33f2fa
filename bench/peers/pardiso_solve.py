"""MKL PARDISO on the matrix of a run's last step, its ordering already computed.

Usage: pardiso_solve.py FOLDER. Prints the compliance, and the seconds of the best of three
factorizations and solves.
"""

import ctypes
import sys
from pathlib import Path
from time import perf_counter

import numpy as np
from scipy.sparse import bsr_matrix, triu

from levity._optimize.optimizer import Optimizer
from levity._physics.site import Site
from levity._physics.solver import ElasticSolver
from levity._run.checkpoint import load_checkpoint
from levity._run.folder import claim
from levity._system.clock import Clock

with claim(Path(sys.argv[1]), create=False) as folder:
    run = load_checkpoint(folder, print)[0]
mesh, material = run.state.mesh, run.problem.material
analysis = ElasticSolver(Site.linear(run.problem, mesh), "multigrid")
chi = Optimizer(run.problem, run.settings, Clock()).method(mesh).chi(run.state.shares)
analysis.system.stiffness.core.set_material(chi, rebuild=True)
blocks, columns, offsets = analysis.system.stiffness.core.matrix()
upper = triu(
    bsr_matrix((material.young * blocks.transpose(0, 2, 1), columns, offsets)), format="csr"
)
upper.sort_indices()
forces = (analysis.forces()[0] * ~analysis.restraints.fixed).ravel()
solution = np.zeros_like(forces)

mkl = ctypes.CDLL(str(next(Path(sys.prefix).glob("lib/libmkl_rt.so*"))))
handle, options, error = np.zeros(64, np.int64), np.zeros(64, np.int32), np.zeros(1, np.int32)
options[[0, 1, 34]] = 1, 2, 1  # our own options; METIS ordering; indices from zero
POSITIVE_DEFINITE, ANALYSE, FACTORIZE_AND_SOLVE = 2, 11, 23


def pardiso(phase: int) -> float:
    one, kind, stage, size, zero = np.int32([[1], [POSITIVE_DEFINITE], [phase], [len(forces)], [0]])
    matrix = (upper.data, upper.indptr, upper.indices)
    arguments = (handle, one, one, kind, stage, size, *matrix, zero, one, options, zero)
    start = perf_counter()
    mkl.pardiso(*(ctypes.c_void_p(a.ctypes.data) for a in (*arguments, forces, solution, error)))
    if error[0]:
        sys.exit(f"PARDISO ended with error {error[0]}")
    return perf_counter() - start


pardiso(ANALYSE)
seconds = min(pardiso(FACTORIZE_AND_SOLVE) for _ in range(3))
print("compliance", forces @ solution, "seconds", seconds)
