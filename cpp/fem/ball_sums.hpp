// Integrals of a quadratic field over the part of a ball that lies in the mesh, with the weight
// (1 - distance / radius)².
#pragma once

#include <unordered_set>

#include "fem/elements.hpp"

namespace levity {

template <int Dim>
class BallWeights {
 public:
  using Space = QuadraticSpace<Dim>;
  using Weights = Eigen::Matrix<double, Space::kNodes, 1>;

  // Cells are halved until no edge is longer than `finest`.
  BallWeights(const Mesh<Dim>& mesh, const Point<Dim>& centre, double radius, double finest)
      : mesh_(mesh), centre_(centre), radius_(radius), finest_(finest) {}

  // The integral of the weight times each of the cell's shape functions.
  Weights of_cell(int k) const {
    Eigen::Matrix<double, Dim, Dim + 1> arms;
    for (int a = 0; a <= Dim; ++a) arms.col(a) = mesh_.points[mesh_.cells[k][a]] - centre_;
    Weights weights = Weights::Zero();
    add_piece(arms, Piece::Identity(), mesh_.volumes[k], weights);
    return weights;
  }

 private:
  using Piece = Eigen::Matrix<double, Dim + 1, Dim + 1>;  // its corners' barycentric coordinates
  using Arms = Eigen::Matrix<double, Dim, Dim + 1>;

  void add_piece(const Arms& cell, const Piece& piece, double volume, Weights& weights) const {
    const Arms arms = cell * piece;
    const Point<Dim> middle = arms.rowwise().mean();
    const Point<Dim> outward = middle.normalized();
    if ((outward.transpose() * arms).minCoeff() >= radius_) return;
    std::array<int, 2> longest{};
    double most = 0;
    for (int i = 0; i <= Dim; ++i)
      for (int j = 0; j < i; ++j)
        if (const double squared = (arms.col(i) - arms.col(j)).squaredNorm(); squared > most) {
          most = squared;
          longest = {i, j};
        }
    if (most <= finest_ * finest_) return add_points(cell, piece, volume, weights);
    for (int end : longest) {
      Piece half = piece;
      half.col(end) = (piece.col(longest[0]) + piece.col(longest[1])) / 2;
      add_piece(cell, half, volume / 2, weights);
    }
  }

  void add_points(const Arms& cell, const Piece& piece, double volume, Weights& weights) const {
    for (int q = 0; q <= Dim; ++q) {
      const Point<Dim + 1> at = piece * Space::quadrature_point(q);
      const double nearness = std::max(0.0, 1 - (cell * at).norm() / radius_);
      for (int a = 0; a < Space::kNodes; ++a)
        weights[a] += volume / (Dim + 1) * nearness * nearness * Space::shape(a, at);
    }
  }

  const Mesh<Dim>& mesh_;
  Point<Dim> centre_;
  double radius_;
  double finest_;
};

// Those that are joined to the node within the ball round it, and a few more.
template <int Dim>
std::vector<int> cells_near(const QuadraticSpace<Dim>& space, int node, double radius) {
  const Mesh<Dim>& mesh = space.mesh;
  const auto [v, w] = space.node_ends[node];
  const Point<Dim> centre = (mesh.points[v] + mesh.points[w]) / 2;
  const auto may_reach = [&](int k) {
    Point<Dim + 1> at = mesh.gradients[k].transpose() * (centre - mesh.points[mesh.cells[k][0]]);
    at[0] += 1;
    return (at + radius * mesh.gradients[k].colwise().norm().transpose()).minCoeff() > 0;
  };
  std::vector<int> cells{space.node_cells()[node][0]};
  std::unordered_set<int> seen_cells{cells[0]};
  std::unordered_set<int> seen_vertices;
  for (std::size_t next = 0; next < cells.size(); ++next)
    for (int corner : mesh.cells[cells[next]])
      if (seen_vertices.insert(corner).second)
        for (int k : mesh.vertex_cells[corner])
          if (may_reach(k) && seen_cells.insert(k).second) cells.push_back(k);
  return cells;
}

// A row of `columns` sums for each centre, which is its node or that node's image in a mirror.
template <int Dim>
Values ball_sums(const QuadraticSpace<Dim>& space, View field, int columns,
                 std::span<const int> nodes, const std::vector<Point<Dim>>& centres, double radius,
                 double finest) {
  Values sums(nodes.size() * columns);
  for_blocks(static_cast<int>(nodes.size()), 8, [&](int first, int last) {
    for (int row = first; row < last; ++row) {
      const BallWeights<Dim> ball(space.mesh, centres[row], radius, finest);
      double* own = &sums[std::size_t{1} * row * columns];
      for (int k : cells_near(space, nodes[row], radius)) {
        const auto weights = ball.of_cell(k);
        for (int a = 0; a < space.kNodes; ++a)
          for (int c = 0; c < columns; ++c)
            own[c] += weights[a] * field[std::size_t{1} * space.cells()[k][a] * columns + c];
      }
    }
  });
  return sums;
}

}  // namespace levity
