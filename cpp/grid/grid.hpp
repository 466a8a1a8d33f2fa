// A regular grid of nodes, whose last axis runs fastest. A 2D grid has one layer in the middle.
#pragma once

#include <array>
#include <cmath>

#include "parallel/loops.hpp"

namespace levity {

struct Grid {
  using Place = std::array<int, 3>;
  Place counts;
  std::array<double, 3> spacing;

  int size() const { return counts[0] * counts[1] * counts[2]; }
  int ray_count() const { return counts[0] * counts[1]; }
  int stride(int axis) const {
    return axis == 2 ? 1 : axis == 1 ? counts[2] : counts[1] * counts[2];
  }
  int node(Place place) const { return (place[0] * counts[1] + place[1]) * counts[2] + place[2]; }
  Place place(int node) const {
    return {node / stride(0), node / stride(1) % counts[1], node % counts[2]};
  }

  // Calls visit(node, place) for every node, in parallel.
  template <class Visit>
  void for_nodes(const Visit& visit) const {
    for_blocks(ray_count(), std::max(1, 4096 / counts[2]), [&](int first, int last) {
      for (int ray = first; ray < last; ++ray)
        for (int k = 0; k < counts[2]; ++k)
          visit(ray * counts[2] + k, Place{ray / counts[1], ray % counts[1], k});
    });
  }

  // The next node that way along an axis. Past the grid's edge lies its mirror image.
  int beside(int node, const Place& place, int axis, int way) const {
    if (counts[axis] == 1) return node;
    const int next = place[axis] + way;
    return node + (next < 0 || next >= counts[axis] ? -way : way) * stride(axis);
  }
};

// Trilinear interpolation at a point in units of the spacing, which is moved onto the grid first.
inline double interpolate(const Grid& grid, View values, const double* point) {
  Grid::Place corner;
  std::array<double, 3> share;
  std::array<int, 3> step;
  for (int axis = 0; axis < 3; ++axis) {
    const int last = grid.counts[axis] - 1;
    const double x = std::clamp<double>(point[axis], 0, last);
    corner[axis] = std::min(static_cast<int>(x), std::max(0, last - 1));
    share[axis] = x - corner[axis];
    step[axis] = last ? grid.stride(axis) : 0;
  }
  const auto mix = [&](int axis, double low, double high) {
    return low + share[axis] * (high - low);
  };
  const auto line = [&](int node) { return mix(2, values[node], values[node + step[2]]); };
  const auto plane = [&](int node) {
    return step[1] ? mix(1, line(node), line(node + step[1])) : line(node);
  };
  const int first = grid.node(corner);
  return mix(0, plane(first), plane(first + step[0]));
}

// The heat equation over `time`, by explicit steps along one axis after another.
inline Values diffused(const Grid& grid, View start, double time) {
  constexpr double kMostRate = 0.25;  // With more, the finest ripple would change its sign.
  Values values(start.begin(), start.end());
  Values next(values.size());
  for (int axis = 0; axis < 3; ++axis) {
    const double total = time / (grid.spacing[axis] * grid.spacing[axis]);
    const int steps = grid.counts[axis] > 1 ? static_cast<int>(std::ceil(total / kMostRate)) : 0;
    for (int step = 0; step < steps; ++step) {
      grid.for_nodes([&](int node, const Grid::Place& place) {
        const double sides =
            values[grid.beside(node, place, axis, -1)] + values[grid.beside(node, place, axis, 1)];
        next[node] = values[node] + total / steps * (sides - 2 * values[node]);
      });
      values.swap(next);
    }
  }
  return values;
}

// Raises `values` to radius - |x - centre| within `reach` of each ball. Centres are in spacings.
inline void stamp_balls(const Grid& grid, View centres, View radii, double reach, Values& values) {
  for_blocks(grid.counts[0], 1, [&](int slab, int) {
    for (std::size_t ball = 0; ball < radii.size(); ++ball) {
      const double* centre = &centres[3 * ball];
      const double x = (slab - centre[0]) * grid.spacing[0];
      const double outer = radii[ball] + reach;
      if (std::abs(x) > outer) continue;
      const auto bound = [&](int axis, double side) {
        const double place = centre[axis] + side * outer / grid.spacing[axis];
        return static_cast<int>(std::clamp<double>(std::round(place), 0, grid.counts[axis] - 1));
      };
      for (int j = bound(1, -1); j <= bound(1, 1); ++j)
        for (int k = bound(2, -1); k <= bound(2, 1); ++k) {
          const double y = (j - centre[1]) * grid.spacing[1];
          const double z = (k - centre[2]) * grid.spacing[2];
          double& value = values[grid.node({slab, j, k})];
          value = std::max(value, radii[ball] - std::sqrt(x * x + y * y + z * z));
        }
    }
  });
}

}  // namespace levity
