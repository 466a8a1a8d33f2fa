// Stresses at the nodes.
#pragma once

#include "fem/stiffness.hpp"

namespace levity {

// At the point of cell k with these barycentric coordinates.
template <int Dim>
Tensor<Dim> stress_at(const QuadraticSpace<Dim>& space, const Materials& materials, View u, int k,
                      const Point<Dim + 1>& at) {
  Tensor<Dim> gradient = Tensor<Dim>::Zero();
  for (int b = 0; b < space.kNodes; ++b)
    gradient += Eigen::Map<const Point<Dim>>(&u[Dim * space.cells()[k][b]]) *
                space.gradient(k, b, at).transpose();
  return stress_of<Dim>(materials[k], gradient);
}

// The stress at each node of quadratic elements: the mean of its cells' values there, by volume.
template <int Dim>
std::vector<Tensor<Dim>> nodal_stresses(const QuadraticSpace<Dim>& space,
                                        const Materials& materials, View u) {
  return tabulate<Tensor<Dim>>(space.node_cells().rows(), [&](int node) -> Tensor<Dim> {
    Tensor<Dim> stress = Tensor<Dim>::Zero();
    double volume = 0;
    for (int k : space.node_cells()[node]) {
      Point<Dim + 1> at = Point<Dim + 1>::Zero();
      for (int corner : space.corners(local_index(space.cells()[k], node))) at[corner] += 0.5;
      stress += space.mesh.volumes[k] * stress_at(space, materials, u, k, at);
      volume += space.mesh.volumes[k];
    }
    return stress / volume;
  });
}

// For each vertex, the sum of term(vertex, cell) over its cells that have a weight, times that
// weight.
template <class Term, int Dim, class Use>
std::vector<Term> weighted_sums(const Mesh<Dim>& mesh, View weights, const Use& term) {
  return tabulate<Term>(mesh.vertex_count(), [&](int v) {
    Term total = Term::Zero();
    for (int k : mesh.vertex_cells[v])
      if (weights[k] != 0) total += weights[k] * term(v, k);
    return total;
  });
}

// Linear elements: at each vertex, the sum of its cells' stresses times their weights.
template <int Dim>
std::vector<Tensor<Dim>> stress_sums(const Mesh<Dim>& mesh, const Materials& materials,
                                     View weights, View u) {
  const auto stresses = tabulate<Tensor<Dim>>(mesh.cell_count(), [&](int k) {
    Tensor<Dim> gradient = Tensor<Dim>::Zero();
    for (int a = 0; a <= Dim && weights[k] != 0; ++a)
      gradient.noalias() += Eigen::Map<const Point<Dim>>(&u[Dim * mesh.cells[k][a]]) *
                            mesh.gradients[k].col(a).transpose();
    return stress_of<Dim>(materials[k], gradient);
  });
  return weighted_sums<Tensor<Dim>>(mesh, weights, [&](int, int k) { return stresses[k]; });
}

// The transpose of `stress_sums`: the forces whose work on any u is tensors : stress_sums(u).
template <int Dim>
std::vector<Point<Dim>> stress_forces(const Mesh<Dim>& mesh, const Materials& materials,
                                      View weights, View tensors) {
  const auto stresses = tabulate<Tensor<Dim>>(mesh.cell_count(), [&](int k) {
    Tensor<Dim> total = Tensor<Dim>::Zero();
    for (int a = 0; a <= Dim && weights[k] != 0; ++a)
      total += Eigen::Map<const Tensor<Dim>>(&tensors[Dim * Dim * mesh.cells[k][a]]);
    return stress_of<Dim>(materials[k], total);
  });
  return weighted_sums<Point<Dim>>(mesh, weights, [&](int v, int k) -> Point<Dim> {
    return stresses[k] * mesh.gradients[k].col(local_index(mesh.cells[k], v));
  });
}

}  // namespace levity
