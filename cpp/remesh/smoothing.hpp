// Moves each vertex to lower Σ 1/quality² of its cells (after Freitag and Knupp, 2002).
//
// Vertices of one colour share no cell, so they move in parallel with the result of a serial order.
#pragma once

#include "remesh/freedom.hpp"

namespace levity {

class Smoother {
  static constexpr int kGrain = 64;
  static constexpr int kHalvings = 4;

 public:
  Smoother(Tetrahedra& mesh, const Freedoms& freedoms)
      : mesh_(mesh), freedoms_(freedoms), stars_(mesh.stars()) {
    colour();
  }

  // Only the vertices of cells that are worse than `goal` move.
  void sweep(double goal) {
    for (int c = 0; c < colours_.rows(); ++c) {
      const auto vertices = colours_[c];
      for_blocks(std::ssize(vertices), kGrain, [&](int begin, int end) {
        for (int i = begin; i < end; ++i)
          if (freedoms_[vertices[i]]) move(vertices[i], goal);
      });
    }
  }

 private:
  void colour() {
    std::vector<std::array<int, 1>> colours(mesh_.points.size());
    std::vector<int> taken_by(mesh_.points.size() + 1, -1);
    int count = 0;
    for (int v = 0; v < mesh_.vertex_count(); ++v) {
      for (int k : stars_[v])
        for (int other : mesh_.cells[k])
          if (other < v) taken_by[colours[other][0]] = v;
      while (taken_by[colours[v][0]] == v) ++colours[v][0];
      count = std::max(count, colours[v][0] + 1);
    }
    colours_ = invert(colours, mesh_.vertex_count(), count);
  }

  // One Gauss-Newton step, halved until it helps.
  void move(int v, double goal) {
    Point<3> descent = Point<3>::Zero();
    Tensor<3> curvature = Tensor<3>::Zero();
    double energy = 0;
    double worst = 1;
    for (int k : stars_[v]) {
      const double quality = mesh_.quality(mesh_.cells[k]);
      if (!(quality > 0)) return;
      const double term = 1 / (quality * quality);
      energy += term;
      worst = std::min(worst, quality);
      add_slopes(led_by(mesh_.cells[k], local_index(mesh_.cells[k], v)), term, descent, curvature);
    }
    if (stars_[v].empty() || worst >= goal) return;
    const Tensor<3> inverse = curvature.inverse();
    const Point<3>& normal = *freedoms_[v];
    Point<3> step = inverse * descent;
    if (!normal.isZero()) {
      step -= inverse * normal * (normal.dot(step) / normal.dot(inverse * normal));
      step -= normal * normal.dot(step);  // so that a face along the axes keeps its coordinate
    }
    const Point<3> start = mesh_.points[v];
    for (int halving = 0; halving <= kHalvings; ++halving, step /= 2) {
      mesh_.points[v] = start + step;
      if (is_below(v, energy)) return;
    }
    mesh_.points[v] = start;
  }

  // A cell's term is S³/V² times a constant, for its volume V and the sum S of its squared edges.
  void add_slopes(const Cell<3>& cell, double term, Point<3>& descent, Tensor<3>& curvature) const {
    const Point<3> a = mesh_.points[cell[1]] - mesh_.points[cell[0]];
    const Point<3> b = mesh_.points[cell[2]] - mesh_.points[cell[0]];
    const Point<3> c = mesh_.points[cell[3]] - mesh_.points[cell[0]];
    const Tensor<3> m = mesh_.cell_metric(cell);
    const double squares = Tetrahedra::squared_edges(m, a, b, c);
    const Point<3> rise = (c - a).cross(b - a) / a.cross(b).dot(c);  // of ln V
    descent += term * (2 * rise + 6 / squares * (m * (a + b + c)));
    curvature += term * (4 * rise * rise.transpose() + 18 / squares * m);
  }

  bool is_below(int v, double energy) const {
    for (int k : stars_[v]) {
      const double quality = mesh_.quality(mesh_.cells[k]);
      if (!(quality > 0)) return false;
      energy -= 1 / (quality * quality);
    }
    return energy > 0;
  }

  Tetrahedra& mesh_;
  const Freedoms& freedoms_;
  Graph stars_, colours_;
};

}  // namespace levity
