// Tetrahedra whose cells and points may change, and their quality in a metric.
#pragma once

#include <Eigen/Geometry>
#include <cmath>
#include <optional>

#include "mesh/mesh.hpp"

namespace levity {

struct Tetrahedra {
  std::vector<Point<3>> points;
  std::vector<Tensor<3>> metric;  // at each vertex
  std::vector<Cell<3>> cells;
  std::vector<int> cell_refs;
  std::vector<Facet<3>> facets;  // the whole boundary, facing outwards
  std::vector<int> facet_refs;

  int vertex_count() const { return static_cast<int>(points.size()); }
  int cell_count() const { return static_cast<int>(cells.size()); }
  Graph stars() const { return invert(cells, cell_count(), vertex_count()); }
  Graph facet_stars() const {
    return invert(facets, static_cast<int>(facets.size()), vertex_count());
  }

  Point<3> normal(const Facet<3>& facet) const {
    const Point<3>& first = points[facet[0]];
    return (points[facet[1]] - first).cross(points[facet[2]] - first).normalized();
  }

  Tensor<3> cell_metric(const Cell<3>& cell) const {
    return (metric[cell[0]] + metric[cell[1]] + metric[cell[2]] + metric[cell[3]]) / 4;
  }

  double squared_length(int a, int b) const {
    const Point<3> edge = points[b] - points[a];
    return edge.dot((metric[a] + metric[b]) * edge) / 2;
  }

  // The sum over all six, given the three from one corner.
  static double squared_edges(const Tensor<3>& m, const Point<3>& a, const Point<3>& b,
                              const Point<3>& c) {
    const Point<3> all = a + b + c;
    return 4 * (a.dot(m * a) + b.dot(m * b) + c.dot(m * c)) - all.dot(m * all);
  }

  // The volume over the cubed root mean square of the edges, as Mmg has it: 1 for a cell that is
  // regular in the metric, 0 for one that is flat or inverted.
  double quality(const Cell<3>& cell) const {
    const Point<3> a = points[cell[1]] - points[cell[0]];
    const Point<3> b = points[cell[2]] - points[cell[0]];
    const Point<3> c = points[cell[3]] - points[cell[0]];
    const double determinant = a.cross(b).dot(c);
    if (determinant <= 0) return 0;
    const Tensor<3> m = cell_metric(cell);
    const double squares = squared_edges(m, a, b, c);
    return determinant * std::sqrt(432 * m.determinant() / (squares * squares * squares));
  }

  Values qualities() const {
    return tabulate<double>(cell_count(), [&](int k) { return quality(cells[k]); });
  }
};

// The cell with that corner first, and the same orientation.
inline Cell<3> led_by(const Cell<3>& cell, int corner) {
  return {cell[corner], cell[corner ^ 1], cell[corner ^ 2], cell[corner ^ 3]};
}

}  // namespace levity
