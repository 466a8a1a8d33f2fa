// The recovered gradient: the mean over each cell's patch Δ_K (paper, eq. 10).
#pragma once

#include "mesh/mesh.hpp"

namespace levity {

// For each cell, the volume of its patch and the mean of `values` over it.
template <int Dim, class Value>
std::pair<std::vector<Value>, Values> patch_means(const Mesh<Dim>& mesh,
                                                  const std::vector<Value>& values) {
  std::vector<Value> means(mesh.cell_count(), Value::Zero());
  Values volumes(mesh.cell_count());
  for_each(mesh.cell_count(), [&](int k) {
    const auto& cell = mesh.cells[k];
    for (int a = 0; a <= Dim; ++a)
      for (int other : mesh.vertex_cells[cell[a]]) {
        const auto met_before = [&](int v) { return contains(mesh.cells[other], v); };
        if (std::any_of(cell.begin(), cell.begin() + a, met_before)) continue;
        means[k] += mesh.volumes[other] * values[other];
        volumes[k] += mesh.volumes[other];
      }
    means[k] /= volumes[k];
  });
  return {std::move(means), std::move(volumes)};
}

template <int Dim>
std::vector<Point<Dim>> cell_gradients(const Mesh<Dim>& mesh, View field) {
  return tabulate<Point<Dim>>(mesh.cell_count(), [&](int k) -> Point<Dim> {
    const Point<Dim + 1> values = mesh.corner_values(k, field);
    return mesh.gradients[k] * (values.array() - values[0]).matrix();  // exactly 0 where flat
  });
}

template <int Dim>
std::vector<Point<Dim>> recovered_gradients(const Mesh<Dim>& mesh, View field) {
  return patch_means(mesh, cell_gradients(mesh, field)).first;
}

}  // namespace levity
