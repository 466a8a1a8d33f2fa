#pragma once

#include <Eigen/Geometry>
#include <bit>

#include "mesh/mesh.hpp"

namespace levity {

// Splitting at powers of two makes every aligned run of 2^k points a compact cluster.
template <int Dim>
void bisect(const std::vector<Point<Dim>>& points, std::span<int> order) {
  if (order.size() < 2) return;
  Eigen::AlignedBox<double, Dim> box;
  for (int i : order) box.extend(points[i]);
  int axis;
  box.sizes().maxCoeff(&axis);
  const auto half = std::bit_floor(order.size() - 1);
  std::ranges::nth_element(order, order.begin() + half, {},
                           [&](int i) { return std::pair(points[i][axis], i); });
  bisect(points, order.first(half));
  bisect(points, order.subspan(half));
}

// An order in which points that are close in space are close in memory.
template <int Dim>
std::vector<int> locality_order(const std::vector<Point<Dim>>& points) {
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  bisect(points, std::span(order));
  return order;
}

}  // namespace levity
