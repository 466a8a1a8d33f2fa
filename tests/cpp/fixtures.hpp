#pragma once

#include <gtest/gtest.h>

#include <random>

#include "fem/materials.hpp"
#include "mesh/mesh.hpp"

namespace levity {

constexpr Lame kLame{0.6, 0.4};

// Runs a test's body, which is generic in Dim, for triangles and for tetrahedra.
#define TEST_IN_2D_AND_3D(suite, name) \
  template <int Dim>                   \
  void name();                         \
  TEST(suite, name##2D) { name<2>(); } \
  TEST(suite, name##3D) { name<3>(); } \
  template <int Dim>                   \
  void name()

template <int Dim>
bool on_boundary(const Point<Dim>& point) {
  return point.minCoeff() < 1e-12 || point.maxCoeff() > 1 - 1e-12;
}

// The unit square or cube in n^Dim boxes, its inner vertices moved by up to `jitter` of a box.
template <int Dim>
Mesh<Dim> unit_box(int n, double jitter = 0.15) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> noise(-jitter / n, jitter / n);
  const std::array<int, 4> stride{1, n + 1, (n + 1) * (n + 1), (n + 1) * (n + 1) * (n + 1)};
  std::vector<Point<Dim>> points(stride[Dim]);
  std::vector<Cell<Dim>> cells;
  for (int v = 0; v < stride[Dim]; ++v) {
    for (int axis = 0; axis < Dim; ++axis) points[v][axis] = v / stride[axis] % (n + 1) / double(n);
    if (points[v].maxCoeff() < 1) {
      std::array<int, Dim> path;
      std::iota(path.begin(), path.end(), 0);
      do {
        Cell<Dim> cell{v};
        Tensor<Dim> steps = Tensor<Dim>::Zero();
        for (int a = 0; a < Dim; ++a) {
          cell[a + 1] = cell[a] + stride[path[a]];
          steps(path[a], a) = 1;
        }
        if (steps.determinant() < 0) std::swap(cell[0], cell[1]);
        cells.push_back(cell);
      } while (std::next_permutation(path.begin(), path.end()));
    }
    if (!on_boundary(points[v]))
      for (double& x : points[v]) x += noise(random);
  }
  return {points, cells};
}

template <int Dim, class Function>
Values sample(const Mesh<Dim>& mesh, const Function& function) {
  return tabulate<double>(mesh.vertex_count(), [&](int v) { return function(mesh.points[v]); });
}

template <int Dim>
Point<Dim> slope() {
  return Point<3>(0.7, -1.3, 2.1).head<Dim>();
}

// std::vector<bool> cannot give a span.
template <int Dim, class Predicate>
Eigen::Array<bool, Eigen::Dynamic, 1> fixed_where(const Mesh<Dim>& mesh, const Predicate& holds) {
  Eigen::Array<bool, Eigen::Dynamic, 1> fixed(Dim * mesh.vertex_count());
  for (int i = 0; i < fixed.size(); ++i) fixed[i] = holds(mesh.points[i / Dim]);
  return fixed;
}

inline std::span<const bool> as_span(const Eigen::Array<bool, Eigen::Dynamic, 1>& mask) {
  return {mask.data(), static_cast<std::size_t>(mask.size())};
}

template <int Dim>
double integral(const Mesh<Dim>& mesh, View cell_values) {
  return sum(mesh.cell_count(), [&](int k) { return mesh.volumes[k] * cell_values[k]; });
}

}  // namespace levity
