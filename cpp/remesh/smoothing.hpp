// Moves each vertex to lower Σ 1/quality² of its cells (after Freitag and Knupp, 2002).
#pragma once

#include <optional>

#include "remesh/sheets.hpp"

namespace levity {

class Smoother {
  static constexpr int kHalvings = 3;

  // A cell, as seen from the vertex that moves.
  struct Wing {
    Point<3> a;
    Point<3> b;
    Point<3> c;
    Metric metric;
    double scale;  // 432 det M
    double term;   // 1/quality²
  };

 public:
  Smoother(Tetrahedra& mesh, const SheetRules& rules) : mesh_(mesh), rules_(rules) {}

  // Only the vertices of cells that are worse than `goal` move.
  void sweep(double goal) {
    for (int v = 0; v < mesh_.vertex_count(); ++v) {
      const double worst = mesh_.worst_at(v);
      if (worst >= goal || !(worst > 0)) continue;
      const Freedom freedom = freedom_of(mesh_, rules_, v);
      if (freedom.kind != Freedom::kNone) move(v, freedom, worst);
    }
  }

 private:
  // One Gauss-Newton step, halved until it helps. A cell's term is S³/V² times a constant, for its
  // volume V and the sum S of its squared edges.
  void move(int v, const Freedom& freedom, double worst) {
    Point<3> descent = Point<3>::Zero();
    Metric curvature{decltype(Metric::entries)::Zero()};
    double energy = 0;
    wings_.clear();
    for (int k : mesh_.stars[v]) {
      const Cell<3> cell = led_by(mesh_.cells[k].corners, v);
      const auto arm = [&](int at) -> Point<3> { return mesh_.points[cell[at]] - mesh_.points[v]; };
      const Metric m = mesh_.cell_metric(cell);
      const double term = 1 / (mesh_.cells[k].quality * mesh_.cells[k].quality);
      const auto& [a, b, c, _, scale, own] =
          wings_.emplace_back(Wing{arm(1), arm(2), arm(3), m, 432 * m.determinant(), term});
      const Point<3> base = (c - a).cross(b - a);
      const Point<3> rise = base * (-1 / base.dot(a));  // of ln V
      const double pull = 6 * term / m.squared_edges(a, b, c);
      energy += term;
      descent += 2 * term * rise + pull * (m * (a + b + c));
      curvature.entries += 3 * pull * m.entries + 4 * term * outer(rise);
    }
    Point<3> step = best_step(v, freedom, curvature, descent);
    for (int halving = 0; halving <= kHalvings; ++halving, step /= 2)
      if (is_below(energy, step) && takes(v, step, worst)) return;
  }

  static decltype(Metric::entries) outer(const Point<3>& v) {
    return {v[0] * v[0], v[1] * v[1], v[2] * v[2], v[0] * v[1], v[0] * v[2], v[1] * v[2]};
  }

  // Across the mean normal of its facets, a move keeps the volume on each side of a sheet.
  Point<3> best_step(int v, const Freedom& freedom, const Metric& curvature,
                     const Point<3>& descent) const {
    if (freedom.kind == Freedom::kAlongLine) {
      const Point<3> way = mesh_.points[freedom.ends[1]] - mesh_.points[freedom.ends[0]];
      return way * (way.dot(descent) / curvature.squared(way));
    }
    Tensor<3> matrix;
    for (int axis = 0; axis < 3; ++axis) matrix.col(axis) = curvature * Point<3>::Unit(axis);
    const Tensor<3> inverse = matrix.inverse();
    Point<3> step = inverse * descent;
    if (freedom.kind == Freedom::kAny) return step;
    Point<3> normal = Point<3>::Zero();
    for (int f : mesh_.fans[v]) normal += mesh_.area_vector(mesh_.facets[f].corners);
    normal.normalize();
    const Point<3> barred = inverse * normal;
    step -= barred * (normal.dot(step) / normal.dot(barred));
    return step - normal * normal.dot(step);  // so that a face along the axes keeps its coordinate
  }

  bool is_below(double energy, const Point<3>& step) {
    for (Wing& wing : wings_) {
      const Point<3> a = wing.a - step;
      const Point<3> b = wing.b - step;
      const Point<3> c = wing.c - step;
      const double determinant = a.cross(b).dot(c);
      if (!(determinant > 0)) return false;
      const double squares = wing.metric.squared_edges(a, b, c);
      wing.term = squares * squares * squares / (wing.scale * determinant * determinant);
      energy -= wing.term;
    }
    return energy > 0;
  }

  bool takes(int v, const Point<3>& step, double worst) {
    const Point<3> start = mesh_.points[v];
    const auto& fan = mesh_.fans[v];
    Outline outline(mesh_, fan, start);
    facets_.clear();
    for (int f : fan) facets_.push_back({mesh_.facets[f].corners, mesh_.facets[f].sheet});
    mesh_.points[v] += step;
    if (!outline.is_kept_by(facets_, rules_, worst)) {
      mesh_.points[v] = start;
      return false;
    }
    for (std::size_t i = 0; i < fan.size(); ++i) mesh_.facets[fan[i]] = std::move(facets_[i]);
    for (std::size_t i = 0; i < wings_.size(); ++i)
      mesh_.cells[mesh_.stars[v][i]].quality = 1 / std::sqrt(wings_[i].term);
    return true;
  }

  Tetrahedra& mesh_;
  const SheetRules& rules_;
  std::vector<Wing> wings_;
  std::vector<SheetFacet> facets_;
};

}  // namespace levity
