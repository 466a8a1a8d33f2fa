"""Write the mesh of the `bracket` examples: python tools/make_bracket.py (needs levity[cad]).

This is our own model of the design space of GE's jet engine bracket challenge, without fillets,
in millimetres. The mesh is small because Levity refines it, and follows the rings kept solid.
"""

import math
from pathlib import Path

import meshio
import numpy as np
from netgen import occ

OUTPUT = Path(__file__).parents[1] / "python/levity/_examples/bracket.vtu"

BOLTS = [(74.03, 0.0), (74.03, -38.10), (-74.03, -33.60), (-74.03, 18.47)]  # (x, y), clockwise
BOLT_RADIUS, BOLT_RING_RADIUS, COUNTERBORE_RADIUS, CORNER_RADIUS = 5.155, 8.0, 10.54, 15.24
COUNTERBORE_FLOOR = 7.85
PIN = (-56.79, 44.72)  # (y, z)
PIN_RADIUS, PIN_RING_RADIUS, ARM_RADIUS = 9.555, 13.0, 17.78
ARM_INNER, ARM_OUTER = 10.48, 18.10  # |x|

NOSE_CORNERS = [(30.63, -64.58), (-30.20, -64.58)]  # (x, y)
CHIN, NOSE, RIDGE, TAIL = (-59.33, 11.58), (-64.58, 21.47), (-6.17, 48.71), (34.0, 37.19)  # (y, z)
SIDE = [(CHIN[0], 0.0), CHIN, NOSE, RIDGE, TAIL, (TAIL[0], 0.0)]
FRONT = [(-95, 0), (-95, 23.26), (-66.95, 23.26), (0, 61.92), (66.95, 23.26), (95, 23.26), (95, 0)]
SLOT = [(-80.0, 11.486), (10.0, 53.444), (10.0, 80.0), (-80.0, 80.0)]  # (y, z)

REACH = 100.0  # beyond the part in every direction
LARGEST_EDGE = 8.0
SEGMENTS_PER_CIRCLE = 24


def rounded_outline(circles):
    """The face inside a belt drawn clockwise round (centre, radius) pairs; corners have none."""
    angles = []  # of the outward normal of the straight run that leaves each circle
    for (start, r0), (end, r1) in zip(circles, circles[1:] + circles[:1], strict=True):
        heading = math.atan2(end[1] - start[1], end[0] - start[0])
        angles.append(heading + math.acos((r0 - r1) / math.dist(start, end)))

    def point(index, angle):
        (u, v), radius = circles[index % len(circles)]
        return occ.Pnt(u + radius * math.cos(angle), v + radius * math.sin(angle), 0)

    edges = []
    for i, leaving in enumerate(angles):
        if circles[i][1]:
            middle = leaving + (angles[i - 1] - leaving) % math.tau / 2
            edges.append(occ.ArcOfCircle(*(point(i, a) for a in (angles[i - 1], middle, leaving))))
        edges.append(occ.Segment(point(i, leaving), point(i + 1, leaving)))
    return occ.Face(occ.Wire(edges))


def corners(points):
    return [(point, 0.0) for point in points]


def extrude(circles, axis, low=-REACH, high=REACH):
    """A prism along `axis`, whose outline is given in the two other coordinates, in order."""
    prism = rounded_outline(circles).Move(occ.Vec(0, 0, low)).Extrude(high - low, occ.Z)
    origin = occ.Pnt(0, 0, 0)
    if axis == "x":
        return prism.Rotate(occ.Axis(origin, occ.Dir(1, 1, 1)), 120)
    return prism.Rotate(occ.Axis(origin, occ.X), 90) if axis == "y" else prism


def bolt_cylinder(bolt, radius, low, high):
    return occ.Cylinder(occ.Pnt(*bolt, low), occ.Z, radius, high - low)


def pin_cylinder(radius, low, high):
    return occ.Cylinder(occ.Pnt(low, *PIN), occ.X, radius, high - low)


def bracket():
    rounded = [(bolt, CORNER_RADIUS) for bolt in BOLTS]
    plan = rounded[:2] + corners(NOSE_CORNERS) + rounded[2:]
    body = extrude(plan, "z") * extrude(corners(SIDE), "x") * extrude(corners(FRONT), "y")
    body -= extrude(corners(SLOT), "x", -ARM_INNER, ARM_INNER)
    rings = []
    for low, high in ((-ARM_OUTER, -ARM_INNER), (ARM_INNER, ARM_OUTER)):
        body += extrude([(NOSE, 0.0), (PIN, ARM_RADIUS), (RIDGE, 0.0)], "x", low, high)
        body -= pin_cylinder(PIN_RING_RADIUS, low, high)
        rings.append(pin_cylinder(PIN_RING_RADIUS, low, high) - pin_cylinder(PIN_RADIUS, low, high))
    for bolt in BOLTS:
        ring = bolt_cylinder(bolt, BOLT_RING_RADIUS, 0, COUNTERBORE_FLOOR)
        body -= bolt_cylinder(bolt, COUNTERBORE_RADIUS, COUNTERBORE_FLOOR, REACH)
        body -= ring
        rings.append(ring - bolt_cylinder(bolt, BOLT_RADIUS, 0, COUNTERBORE_FLOOR))
    return occ.Glue([body.UnifySameDomain(), *rings])


def main():
    shape = bracket()
    mesh = occ.OCCGeometry(shape).GenerateMesh(
        maxh=LARGEST_EDGE, curvaturesafety=SEGMENTS_PER_CIRCLE / math.tau, grading=0.7
    )
    points = mesh.Coordinates().round(6) + 0.0
    # Netgen's tetrahedra are negatively oriented.
    cells = (mesh.Elements3D().NumPy()["nodes"][:, [0, 1, 3, 2]] - 1).astype(np.int32)
    meshio.write(OUTPUT, meshio.Mesh(points, [("tetra", cells)]), compression="zlib")
    volume = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]).sum() / 6
    exact = sum(solid.mass for solid in shape.solids)
    print(f"{len(cells)} tetrahedra, volume {volume:.0f} (exact {exact:.0f})")


if __name__ == "__main__":
    main()
