// The mass and the geometric stiffness of quadratic elements. Both act alike along every axis, so
// each is a matrix of scalars.
#pragma once

#include "fem/elements.hpp"
#include "fem/stress.hpp"
#include "linalg/block_matrix.hpp"

namespace levity {

// Row by row. add_cell(k, a, add) calls add(b, the integral over cell k) for its local nodes b.
template <int Dim, class AddCell>
Matrix<1> gathered(const QuadraticSpace<Dim>& space, const AddCell& add_cell) {
  Matrix<1> matrix(space.pattern(), space.node_cells().rows());
  for_each(matrix.rows(), [&](int node) {
    matrix.clear_row(node);
    for (int k : space.node_cells()[node]) {
      const auto& nodes = space.cells()[k];
      add_cell(k, local_index(nodes, node), [&](int b, double integral) {
        *matrix.data(matrix.pattern.find(node, nodes[b])) += integral;
      });
    }
  });
  return matrix;
}

// ∫ N_a N_b over a simplex of unit size.
template <int Dim>
double unit_mass(int a, int b) {
  // By the number of midside nodes among the two, and of the corners that they share.
  constexpr double kTriangle[3][3] = {{-1, 6}, {-4, 0}, {0, 16, 32}};
  constexpr double kTetrahedron[3][3] = {{1, 6}, {-6, -4}, {8, 16, 32}};
  const auto [i, j] = QuadraticSpace<Dim>::corners(a);
  const auto others = QuadraticSpace<Dim>::corners(b);
  const int midsides = (a > Dim) + (b > Dim);
  const int shared = contains(others, i) + (i != j && contains(others, j));
  return Dim == 2 ? kTriangle[midsides][shared] / 180 : kTetrahedron[midsides][shared] / 420;
}

// ∫ ρ N_a N_b, for a density in each cell.
template <int Dim>
Matrix<1> mass_matrix(const QuadraticSpace<Dim>& space, View densities) {
  return gathered(space, [&](int k, int a, const auto& add) {
    for (int b = 0; b < space.kNodes; ++b)
      add(b, densities[k] * space.mesh.volumes[k] * unit_mass<Dim>(a, b));
  });
}

// ∫ ∇N_a · σ(u) ∇N_b.
template <int Dim>
Matrix<1> geometric_stiffness(const QuadraticSpace<Dim>& space, const Materials& materials,
                              View u) {
  return gathered(space, [&](int k, int a, const auto& add) {
    for (int q = 0; q <= Dim; ++q) {
      const Point<Dim + 1> at = space.quadrature_point(q);
      const Point<Dim> left = space.mesh.volumes[k] / (Dim + 1) *
                              stress_at(space, materials, u, k, at) * space.gradient(k, a, at);
      for (int b = 0; b < space.kNodes; ++b) add(b, left.dot(space.gradient(k, b, at)));
    }
  });
}

}  // namespace levity
