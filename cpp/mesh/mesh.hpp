// A mesh of triangles or tetrahedra, with the geometry and adjacency that every step needs.
#pragma once

#include <Eigen/Core>
#include <Eigen/LU>
#include <stdexcept>
#include <string>

#include "mesh/graph.hpp"

namespace levity {

template <int Dim>
using Point = Eigen::Matrix<double, Dim, 1>;
template <int Dim>
using Tensor = Eigen::Matrix<double, Dim, Dim>;
template <int Dim>
using Cell = std::array<int, Dim + 1>;
template <int Dim>
using Facet = std::array<int, Dim>;

template <int Dim>
struct Mesh {
  using Gradients = Eigen::Matrix<double, Dim, Dim + 1>;

  std::vector<Point<Dim>> points;
  std::vector<Cell<Dim>> cells;
  Values volumes;
  std::vector<Gradients> gradients;  // of each cell's barycentric coordinates
  Graph vertex_cells;
  Graph neighbours;
  Values star_volumes;  // of the cells round each vertex

  Mesh(std::vector<Point<Dim>> vertices, std::vector<Cell<Dim>> simplices)
      : points(std::move(vertices)),
        cells(std::move(simplices)),
        volumes(cells.size()),
        gradients(cells.size()),
        vertex_cells(invert(cells, cell_count(), vertex_count())),
        neighbours(node_neighbours(cells, vertex_cells)) {
    if (cells.empty()) throw std::invalid_argument("the mesh has no cell");
    for_each(cell_count(), [&](int k) {
      const Tensor<Dim> jacobian = edges(k);
      volumes[k] = jacobian.determinant() / (Dim == 2 ? 2 : 6);
      gradients[k].template rightCols<Dim>() = jacobian.inverse().transpose();
      gradients[k].col(0) = -gradients[k].template rightCols<Dim>().rowwise().sum();
      if (!(volumes[k] > 0 && std::isfinite(volumes[k]) && gradients[k].allFinite()))
        throw std::invalid_argument("the mesh has a flat or inverted cell");
    });
    star_volumes = tabulate<double>(vertex_count(), [&](int v) {
      if (vertex_cells[v].empty()) throw std::invalid_argument("a point belongs to no cell");
      double total = 0;
      for (int k : vertex_cells[v]) total += volumes[k];
      return total;
    });
  }

  int vertex_count() const { return static_cast<int>(points.size()); }
  int cell_count() const { return static_cast<int>(cells.size()); }

  Tensor<Dim> edges(int k) const {
    Tensor<Dim> columns;
    for (int a = 0; a < Dim; ++a) columns.col(a) = points[cells[k][a + 1]] - points[cells[k][0]];
    return columns;
  }

  Point<Dim + 1> corner_values(int k, View field) const {
    Point<Dim + 1> values;
    for (int a = 0; a <= Dim; ++a) values[a] = field[cells[k][a]];
    return values;
  }

  // Of a field with a vector at each vertex.
  [[gnu::always_inline]] Tensor<Dim> vector_gradient(int k, View field) const {
    Tensor<Dim> gradient = Tensor<Dim>::Zero();
    for (int a = 0; a <= Dim; ++a)
      for (int j = 0; j < Dim; ++j)
        gradient.col(j) +=
            Eigen::Map<const Point<Dim>>(&field[Dim * cells[k][a]]) * gradients[k](j, a);
    return gradient;
  }

  // The mean of value(cell) round a vertex, weighted by volume.
  template <class Result = double, class Value>
  Result vertex_mean(int v, const Value& value) const {
    const auto star = vertex_cells[v];
    Result total = volumes[star[0]] * value(star[0]);
    for (int k : star.subspan(1)) total += volumes[k] * value(k);
    return total / star_volumes[v];
  }
};

template <class Nodes>
int local_index(const Nodes& cell, int node) {
  return static_cast<int>(std::ranges::find(cell, node) - cell.begin());
}

template <class Nodes>
bool contains(const Nodes& cell, int node) {
  return std::ranges::find(cell, node) != cell.end();
}

}  // namespace levity
