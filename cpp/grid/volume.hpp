// The volume of a grid field's solid, and the shift that brings it to a target.
#pragma once

#include "fem/root.hpp"
#include "grid/grid.hpp"

namespace levity {

// The least shift in [0, most] with which clamp(values - shift, lower, upper) fits in `volume`.
// A node turns solid over the range that the field spans across it, so the volume is continuous.
// On a plateau that range is `least_span`.
inline double volume_shift(const Grid& grid, View values, View lower, View upper, View node_volumes,
                           double volume, double most, double least_span) {
  constexpr double kFarFromZero = 1.2;  // Held nodes lie far outside the field's range.
  Values spans(values.size());
  grid.for_nodes([&](int node, const Grid::Place& place) {
    double squares = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const auto at = [&](int way) {
        return std::clamp(values[grid.beside(node, place, axis, way)], -kFarFromZero, kFarFromZero);
      };
      squares += (at(1) - at(-1)) * (at(1) - at(-1)) / 4;
    }
    spans[node] = std::sqrt(squares) + least_span;
  });
  const auto excess = [&](double shift) {
    return sum(grid.size(),
               [&](int node) {
                 const double least = std::clamp(0.5 + lower[node], 0.0, 1.0);
                 const double greatest = std::clamp(0.5 + upper[node], least, 1.0);
                 const double share = 0.5 + (values[node] - shift) / spans[node];
                 return node_volumes[node] * std::clamp(share, least, greatest);
               }) -
           volume;
  };
  if (excess(most) > 0) return most;
  return decreasing_root(excess, [](double, double) {}, 0, most / 8, 1e-7 * volume);
}

}  // namespace levity
