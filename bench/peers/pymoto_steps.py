"""pyMOTO's SIMP on the same two cantilevers and the same vertices as the FreeFEM scripts.

Usage: pymoto_steps.py 2d|3d STEPS [pardiso|multigrid].
Prints the compliances of the full domain and of the last design, and the seconds of a step.
"""

import sys
import time

import numpy as np
import pymoto as pym

shape, fraction = {"2d": ((160, 80), 0.5), "3d": ((40, 20, 20), 0.2)}[sys.argv[1]]
steps, dim, h = int(sys.argv[2]), len(shape), 1 / shape[1]
grid = pym.VoxelDomain(*shape, unitx=h, unity=h, unitz=h if dim == 3 else 1)
at = grid.get_node_position()
clamped = (dim * np.flatnonzero(at[0] == 0)[:, None] + np.arange(dim)).ravel()
loaded = np.flatnonzero(
    (at[0] > 2 - h / 2) & (abs(at[1:dim] - 0.5) < (0.051 if dim == 2 else 0.101)).all(0)
)
force = np.zeros(dim * grid.nnodes)
force[dim * loaded + dim - 1] = -(0.5 if dim == 2 else 0.2) / len(loaded)

if sys.argv[3:] == ["multigrid"]:
    fine = pym.solvers.GeometricMultigrid(grid, smooth_steps=2)
    fine.inner_level = pym.solvers.GeometricMultigrid(fine.sub_domain, smooth_steps=2)
    solver = pym.solvers.CG(preconditioner=fine, tol=1e-5)
else:
    solver = pym.solvers.SolverSparsePardiso(symmetric=True, positive_definite=True)

x = pym.Signal("x", np.full(grid.nel, fraction))
with pym.Network() as network:
    density = pym.DensityFilter(grid, radius=2)(x)
    moduli = pym.MathExpression("1e-3 + (1 - 1e-3) * inp0^3")(density)
    stiffness = pym.AssembleStiffness(grid, bc=clamped, e_modulus=1000, poisson_ratio=0.3)(moduli)
    compliance = pym.EinSum("i,i->")(pym.LinSolve(solver=solver)(stiffness, force), force)
solid = compliance.state * moduli.state.mean()  # The first design is an even grey.
start = time.perf_counter()
pym.minimize_oc(
    x, compliance, network, maxit=steps, tolx=0, tolf=0, verbosity=0, maxvol=fraction, l1l2tol=1e-11
)
seconds = (time.perf_counter() - start) / steps
print("solid", solid, "compliance", compliance.state, "seconds", seconds)
