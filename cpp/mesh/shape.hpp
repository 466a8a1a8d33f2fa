#pragma once

#include <Eigen/Eigenvalues>

#include "mesh/mesh.hpp"

namespace levity {

// B_K² = Σ λ_i² r_i r_iᵀ, the ellipsoid round a cell (paper, section 3.1). The vertices of the
// reference simplex on the unit sphere sum to (Dim + 1) / Dim times the identity.
template <int Dim>
Tensor<Dim> squared_stretch(const Mesh<Dim>& mesh, int k) {
  const Tensor<Dim> edges = mesh.edges(k);
  const Point<Dim> centre = edges.rowwise().sum() / (Dim + 1);
  return Dim / (Dim + 1.0) * edges * edges.transpose() - Dim * centre * centre.transpose();
}

// The product of a cell's semi-axes: its volume over the reference simplex's.
template <int Dim>
double semi_axes_product(const Mesh<Dim>& mesh, int k) {
  return mesh.volumes[k] / (Dim == 2 ? 3 * std::sqrt(3.0) / 4 : 8 / (9 * std::sqrt(3.0)));
}

// The paper's s_1 of each cell.
template <int Dim>
Values aspect_ratios(const Mesh<Dim>& mesh) {
  return tabulate<double>(mesh.cell_count(), [&](int k) {
    Eigen::SelfAdjointEigenSolver<Tensor<Dim>> eigen;
    eigen.computeDirect(squared_stretch(mesh, k), Eigen::EigenvaluesOnly);
    return eigen.eigenvalues()[Dim - 1] / std::pow(semi_axes_product(mesh, k), 2.0 / Dim);
  });
}

}  // namespace levity
