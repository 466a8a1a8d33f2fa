// Where linear elements miss the strain, by comparison with a recovered one (Zienkiewicz and Zhu,
// 1987).
#pragma once

#include "fem/materials.hpp"

namespace levity {

// At each vertex, the energy of the error in a unit of stiff volume, over the squared length of the
// cells. That is a property of the displacement, and hardly of the mesh.
template <int Dim>
Values strain_error_densities(const Mesh<Dim>& mesh, Lame lame, View chi, View u) {
  const auto strains = tabulate<Tensor<Dim>>(mesh.cell_count(), [&](int k) -> Tensor<Dim> {
    const Tensor<Dim> gradient = mesh.vector_gradient(k, u);
    return (gradient + gradient.transpose()) / 2;
  });
  const Values stiffness = tabulate<double>(mesh.vertex_count(), [&](int v) {
    return mesh.vertex_mean(v, [&](int k) { return chi[k]; });
  });
  const auto recovered = tabulate<Tensor<Dim>>(mesh.vertex_count(), [&](int v) -> Tensor<Dim> {
    const auto weighted = [&](int k) -> Tensor<Dim> { return chi[k] * strains[k]; };
    return mesh.template vertex_mean<Tensor<Dim>>(v, weighted) / stiffness[v];
  });
  const auto energy = [&](const Tensor<Dim>& strain) {
    return 2 * lame.mu * strain.squaredNorm() + lame.lambda * strain.trace() * strain.trace();
  };
  const Values errors = tabulate<double>(mesh.cell_count(), [&](int k) {
    Tensor<Dim> total = Tensor<Dim>::Zero();
    double energies = 0;
    double squares = 0;
    for (int v : mesh.cells[k]) {
      const Tensor<Dim> error = recovered[v] - strains[k];
      total += error;
      energies += energy(error);
      for (int other : mesh.cells[k])
        squares += (mesh.points[v] - mesh.points[other]).squaredNorm();
    }
    // The mean of a linear field's square, over that of the edges.
    return chi[k] * (energies + energy(total)) / (Dim + 2) * Dim / squares;
  });
  return tabulate<double>(mesh.vertex_count(), [&](int v) {
    return mesh.vertex_mean(v, [&](int k) { return errors[k]; }) / stiffness[v];
  });
}

}  // namespace levity
