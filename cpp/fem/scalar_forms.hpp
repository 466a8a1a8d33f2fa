#pragma once

#include "linalg/block_matrix.hpp"
#include "mesh/mesh.hpp"

namespace levity {

// The P1 matrix of mass ∫ u v + diffusion ∫ ∇u·∇v.
template <int Dim>
Matrix<1> scalar_form(const Mesh<Dim>& mesh, double mass, double diffusion) {
  Matrix<1> matrix(mesh.neighbours, mesh.vertex_count());
  for_each(mesh.vertex_count(), [&](int v) {
    matrix.clear_row(v);
    for (int k : mesh.vertex_cells[v]) {
      const int a = local_index(mesh.cells[k], v);
      for (int b = 0; b <= Dim; ++b)
        *matrix.data(matrix.pattern.find(v, mesh.cells[k][b])) +=
            mesh.volumes[k] * (mass * (a == b ? 2 : 1) / ((Dim + 1) * (Dim + 2)) +
                               diffusion * mesh.gradients[k].col(a).dot(mesh.gradients[k].col(b)));
    }
  });
  return matrix;
}

}  // namespace levity
