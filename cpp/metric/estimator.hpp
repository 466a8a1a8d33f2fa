// The anisotropic recovery-based error estimator (paper, eqs. 11 to 13).
#pragma once

#include "mesh/shape.hpp"
#include "metric/recovery.hpp"

namespace levity {

// For each cell, G_ΔK / |Δ_K| and |Δ_K|.
template <int Dim>
std::pair<std::vector<Tensor<Dim>>, Values> error_tensors(const Mesh<Dim>& mesh, View field) {
  const auto gradients = cell_gradients(mesh, field);
  const auto recovered = patch_means(mesh, gradients).first;
  return patch_means(mesh, tabulate<Tensor<Dim>>(mesh.cell_count(), [&](int k) -> Tensor<Dim> {
                       const Point<Dim> error = recovered[k] - gradients[k];
                       return error * error.transpose();
                     }));
}

// η_K. The sum of λ_i² r_iᵀ G r_i is the trace of B_K² G, so it needs no eigenvectors.
template <int Dim>
Values error_estimates(const Mesh<Dim>& mesh, View field) {
  const auto errors = error_tensors(mesh, field);
  return tabulate<double>(mesh.cell_count(), [&](int k) {
    const double weighted = errors.second[k] * (squared_stretch(mesh, k) * errors.first[k]).trace();
    return std::sqrt(std::max(0.0, weighted) / std::pow(semi_axes_product(mesh, k), 2.0 / Dim));
  });
}

}  // namespace levity
