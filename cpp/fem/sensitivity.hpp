// What each cell is worth to the compliance.
#pragma once

#include "fem/stiffness.hpp"

namespace levity {

// For each cell, work σ:ε + traces tr σ tr ε, with the stress of the solid.
template <int Dim>
Values strain_form(const Mesh<Dim>& mesh, Lame lame, View u, double work, double traces) {
  return tabulate<double>(mesh.cell_count(), [&](int k) {
    const Tensor<Dim> gradient = mesh.vector_gradient(k, u);
    const double squared = (gradient + gradient.transpose()).squaredNorm() / 4;
    const double dilation = gradient.trace() * gradient.trace();
    return work * (2 * lame.mu * squared + lame.lambda * dilation) +
           traces * (Dim * lame.lambda + 2 * lame.mu) * dilation;
  });
}

// σ:ε, which is minus the compliance's derivative in χ, per volume.
template <int Dim>
Values energy_density(const Mesh<Dim>& mesh, Lame lame, View u) {
  return strain_form(mesh, lame, u, 1, 0);
}

// The cost of a small round hole, up to a constant factor (Garreau, Guillaume and Masmoudi, 2001).
template <int Dim>
Values topological_derivative(const Mesh<Dim>& mesh, Lame lame, View u) {
  if constexpr (Dim == 2) return strain_form(mesh, lame, u, 4 * lame.mu, lame.lambda - lame.mu);
  return strain_form(mesh, lame, u, 20 * lame.mu, 3 * lame.lambda - 2 * lame.mu);
}

template <int Dim>
Values vertex_means(const Mesh<Dim>& mesh, View cell_values) {
  return tabulate<double>(mesh.vertex_count(), [&](int v) {
    return mesh.vertex_mean(v, [&](int k) { return cell_values[k]; });
  });
}

}  // namespace levity
