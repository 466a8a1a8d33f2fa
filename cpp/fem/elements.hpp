// Lagrange elements on straight simplices. Each lists its nodes and gives ∫ ∇N_a ∇N_bᵀ, from
// which every isotropic stiffness follows.
#pragma once

#include "mesh/mesh.hpp"

namespace levity {

template <int Dim>
struct LinearSpace {
  static constexpr int kDim = Dim;
  static constexpr int kNodes = Dim + 1;
  const Mesh<Dim>& mesh;

  const auto& cells() const { return mesh.cells; }
  const Graph& node_cells() const { return mesh.vertex_cells; }
  Graph pattern() const { return mesh.neighbours; }

  // Calls add(b, factor times the integral over cell k) for each local node b.
  template <class Add>
  void gradient_products(int k, int a, double factor, const Add& add) const {
    const Point<Dim> left = factor * mesh.volumes[k] * mesh.gradients[k].col(a);
    for (int b = 0; b < kNodes; ++b) add(b, left * mesh.gradients[k].col(b).transpose());
  }
};

// The corners that a cell's midside nodes join, in the order of VTK and Abaqus.
inline constexpr std::array<std::array<int, 2>, 6> kCellEdges{
    {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};

template <int Dim>
class QuadraticSpace {
 public:
  static constexpr int kDim = Dim;
  static constexpr int kNodes = (Dim + 1) * (Dim + 2) / 2;
  using Nodes = std::array<int, kNodes>;
  const Mesh<Dim>& mesh;
  // A node lies midway between its two vertices, which are the same one at a corner.
  std::vector<std::array<int, 2>> node_ends;

  explicit QuadraticSpace(const Mesh<Dim>& simplices) : mesh(simplices) {
    const Graph ends =
        collect_rows(mesh.vertex_count(), mesh.vertex_count(), [&](int v, const auto& add) {
          for (int w : mesh.neighbours[v])
            if (w >= v) add(w);
        });
    for (int v = 0; v < ends.rows(); ++v)
      for (int w : ends[v]) node_ends.push_back({v, w});
    cells_ = tabulate<Nodes>(mesh.cell_count(), [&](int k) {
      Nodes nodes;
      for (int a = 0; a < kNodes; ++a) {
        const int v = mesh.cells[k][corners(a)[0]];
        const int w = mesh.cells[k][corners(a)[1]];
        nodes[a] = ends.find(std::min(v, w), std::max(v, w));
      }
      return nodes;
    });
    node_cells_ = invert(cells_, mesh.cell_count(), static_cast<int>(node_ends.size()));
  }

  const auto& cells() const { return cells_; }
  const Graph& node_cells() const { return node_cells_; }
  Graph pattern() const { return node_neighbours(cells_, node_cells_); }

  static std::array<int, 2> corners(int a) {
    return a <= Dim ? std::array{a, a} : kCellEdges[a - Dim - 1];
  }

  static double shape(int a, const Point<Dim + 1>& at) {
    const auto [i, j] = corners(a);
    return i == j ? at[i] * (2 * at[i] - 1) : 4 * at[i] * at[j];
  }

  // ∇N_a at the point of cell k with these barycentric coordinates.
  Point<Dim> gradient(int k, int a, const Point<Dim + 1>& at) const {
    const auto [i, j] = corners(a);
    const auto& g = mesh.gradients[k];
    if (i == j) return (4 * at[i] - 1) * g.col(i);
    return 4 * (at[i] * g.col(j) + at[j] * g.col(i));
  }

  // One of Dim + 1 points of equal weight that are exact for quadratics (Hammer and Stroud, 1956).
  static Point<Dim + 1> quadrature_point(int q) {
    const double far = Dim == 2 ? 1 / 6.0 : (5 - std::sqrt(5.0)) / 20;
    Point<Dim + 1> at = Point<Dim + 1>::Constant(far);
    at[q] = 1 - Dim * far;
    return at;
  }

  template <class Add>
  void gradient_products(int k, int a, double factor, const Add& add) const {
    for (int q = 0; q <= Dim; ++q) {
      const Point<Dim + 1> at = quadrature_point(q);
      const Point<Dim> left = factor * mesh.volumes[k] / (Dim + 1) * gradient(k, a, at);
      for (int b = 0; b < kNodes; ++b) add(b, left * gradient(k, b, at).transpose());
    }
  }

 private:
  std::vector<Nodes> cells_;
  Graph node_cells_;
};

}  // namespace levity
