// Stresses of quadratic and of linear elements.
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

template <int Dim>
Tensor<Dim> cell_stress(const Mesh<Dim>& mesh, const Materials& materials, View u, int k) {
  return stress_of<Dim>(materials[k], mesh.vector_gradient(k, u));
}

// Linear elements: at each vertex, the sum of its cells' stresses times their weights.
template <int Dim>
std::vector<Tensor<Dim>> stress_sums(const Mesh<Dim>& mesh, const Materials& materials,
                                     View weights, View u) {
  const auto stresses = tabulate<Tensor<Dim>>(mesh.cell_count(), [&](int k) -> Tensor<Dim> {
    if (weights[k] == 0) return Tensor<Dim>::Zero();
    return weights[k] * cell_stress(mesh, materials, u, k);
  });
  return tabulate<Tensor<Dim>>(mesh.vertex_count(), [&](int v) {
    Tensor<Dim> total = Tensor<Dim>::Zero();
    for (int k : mesh.vertex_cells[v]) total += stresses[k];
    return total;
  });
}

// The tensor D for which σ:D is the squared von Mises stress. In 2D, the stress across the plane is
// `across` times the trace.
template <int Dim>
Tensor<Dim> von_mises_dual(const Tensor<Dim>& stress, double across) {
  const double of_trace = 1.5 * across * across - (1 + across) * (1 + across) / 2;
  return 1.5 * stress + of_trace * stress.trace() * Tensor<Dim>::Identity();
}

template <int Dim>
Values von_mises_squares(const Mesh<Dim>& mesh, const Materials& materials, double across, View u) {
  return tabulate<double>(mesh.cell_count(), [&](int k) {
    const Tensor<Dim> stress = cell_stress(mesh, materials, u, k);
    return std::max(0.0, stress.cwiseProduct(von_mises_dual<Dim>(stress, across)).sum());
  });
}

// The gradient in u of the sum of those squares, each times its factor.
template <int Dim>
std::vector<Point<Dim>> von_mises_gradient(const Mesh<Dim>& mesh, const Materials& materials,
                                           double across, View u, View factors) {
  const auto slopes = tabulate<Tensor<Dim>>(mesh.cell_count(), [&](int k) -> Tensor<Dim> {
    if (factors[k] == 0) return Tensor<Dim>::Zero();
    const Tensor<Dim> dual = von_mises_dual<Dim>(cell_stress(mesh, materials, u, k), across);
    return 2 * factors[k] * stress_of<Dim>(materials[k], dual);
  });
  return tabulate<Point<Dim>>(mesh.vertex_count(), [&](int v) {
    Point<Dim> total = Point<Dim>::Zero();
    for (int k : mesh.vertex_cells[v])
      if (factors[k] != 0)
        total += slopes[k] * mesh.gradients[k].col(local_index(mesh.cells[k], v));
    return total;
  });
}

}  // namespace levity
