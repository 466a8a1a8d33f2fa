// The point of a segment or triangle that is nearest to another.
#pragma once

#include <Eigen/Geometry>

#include "mesh/mesh.hpp"

namespace levity {

// The barycentric weights of the segment's point that is nearest to `point`.
inline Point<2> nearest_weights(const std::array<Point<3>, 2>& ends, const Point<3>& point) {
  const Point<3> edge = ends[1] - ends[0];
  const double squared = edge.squaredNorm();
  const double share = squared > 0 ? std::clamp(edge.dot(point - ends[0]) / squared, 0.0, 1.0) : 0;
  return {1 - share, share};
}

template <std::size_t Corners>
double squared_distance(const std::array<Point<3>, Corners>& corners,
                        const Point<int{Corners}>& weights, const Point<3>& point) {
  Point<3> offset = Point<3>::Zero();
  for (std::size_t a = 0; a < Corners; ++a) offset += weights[a] * (corners[a] - point);
  return offset.squaredNorm();
}

// The same for a triangle: the foot of the perpendicular if it lies inside, else a side's point.
inline Point<3> nearest_weights(const std::array<Point<3>, 3>& corners, const Point<3>& point) {
  const Point<3> normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
  Point<3> foot;
  for (int a = 0; a < 3; ++a) {
    const Point<3>& from = corners[(a + 1) % 3];
    foot[a] = normal.dot((corners[(a + 2) % 3] - from).cross(point - from));
  }
  if (foot.minCoeff() >= 0 && foot.sum() > 0) return foot / foot.sum();

  Point<3> best = Point<3>::Unit(0);
  for (int a = 0; a < 3; ++a) {
    const int b = (a + 1) % 3;
    const Point<2> along = nearest_weights(std::array{corners[a], corners[b]}, point);
    const Point<3> weights = along[0] * Point<3>::Unit(a) + along[1] * Point<3>::Unit(b);
    if (squared_distance(corners, weights, point) < squared_distance(corners, best, point))
      best = weights;
  }
  return best;
}

}  // namespace levity
