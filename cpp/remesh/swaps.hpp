// Swaps that raise the worst quality among the cells that they replace: removing an edge by the
// best triangulation of its ring (Klincsek, 1980), and turning two cells into three.
#pragma once

#include "remesh/sheets.hpp"

namespace levity {

class Swapper {
  static constexpr int kMostRing = 8;
  static constexpr int kMostShell = 12;

  // Cells of one ref round the edge from a to b. Cell k is (a, b, ring[k], ring[k + 1]), where a
  // closed ring starts again.
  struct Arc {
    int a;
    int b;
    int ref;
    int count = 0;
    std::array<int, kMostRing> ring{};
  };

 public:
  Swapper(Tetrahedra& mesh, const SheetRules& rules) : mesh_(mesh), rules_(rules) {}

  // Tries every cell that is worse than `goal`.
  void sweep(double goal) {
    for (int k = 0; k < std::ssize(mesh_.cells); ++k)
      if (!mesh_.cells[k].is_gone() && mesh_.cells[k].quality < goal) try_cell(k);
  }

 private:
  void try_cell(int k) {
    const Cell<3> cell = mesh_.cells[k].corners;
    best_.clear();
    for (int first = 0; first < 3; ++first)
      for (int second = first + 1; second < 4; ++second) try_edge(cell[first], cell[second]);
    for (int first = 0; first < 4 && !best_.quality; ++first)
      try_face(k, led_by(cell, cell[first]));
    if (best_.quality) mesh_.apply(best_);
  }

  // What must be beaten to replace cells of that worst quality.
  double bar(double worst) const {
    return std::max({kLeastGain * worst, best_.quality, kLeastQuality});
  }

  void try_edge(int a, int b) {
    trial_.clear();
    double worst = 1;
    for (int k : mesh_.stars[a]) {
      if (!has(mesh_.cells[k].corners, b)) continue;
      if (trial_.removed.size() == kMostShell) return;
      const Cell<3> cell = led_by(mesh_.cells[k].corners, a);
      const int at = local_index(cell, b);
      sides_[trial_.removed.size()] = {cell[at % 3 + 1], cell[(at + 1) % 3 + 1]};
      trial_.removed.push_back(k);
      worst = std::min(worst, mesh_.cells[k].quality);
    }
    for (int f : mesh_.fans[a])
      if (has(mesh_.facets[f].corners, b)) trial_.removed_facets.push_back(f);
    trial_.quality = 1;
    const bool is_better = trial_.removed_facets.empty()
                               ? triangulate(arc_from(a, b, sides_[0][0], sides_[0][0]), bar(worst))
                               : flip(a, b, worst);
    if (is_better) std::swap(best_, trial_);
  }

  // It is empty if no cell starts there, and too long for a swap if it does not reach the end.
  Arc arc_from(int a, int b, int start, int end) const {
    const auto sides = std::span(sides_).first(trial_.removed.size());
    Arc arc{a, b, 0};
    for (int v = start; arc.count < kMostRing;) {
      const auto side = std::ranges::find(sides, v, [](const auto& ends) { return ends[0]; });
      if (side == sides.end()) break;
      arc.ref = mesh_.cells[trial_.removed[side - sides.begin()]].ref;
      arc.ring[arc.count++] = v;
      if ((v = (*side)[1]) != end) continue;
      if (start == end) return arc;
      if (arc.count == kMostRing) break;
      arc.ring[arc.count++] = end;
      return arc;
    }
    if (arc.count) arc.count = kMostRing + 1;
    return arc;
  }

  // The edge lies in a sheet, whose two facets get the other diagonal.
  bool flip(int a, int b, double worst) {
    if (trial_.removed_facets.size() != 2) return false;
    const SheetFacet& f = mesh_.facets[trial_.removed_facets[0]];
    const SheetFacet& g = mesh_.facets[trial_.removed_facets[1]];
    if (f.sheet != g.sheet || f.sheet == rules_.frozen) return false;
    const auto apex = [&](const Facet<3>& corners) {
      return *std::ranges::find_if(corners, [&](int v) { return v != a && v != b; });
    };
    const int p = apex(f.corners);
    const int q = apex(g.corners);
    if ((mesh_.is_fixed[p] && mesh_.is_fixed[q]) || mesh_.has_sheet_edge(p, q)) return false;
    const std::array arcs{arc_from(a, b, p, q), arc_from(a, b, q, p)};
    if (arcs[0].count != 2 && arcs[1].count != 2 && mesh_.has_edge(p, q)) return false;
    for (const Arc& arc : arcs)
      if (arc.count && !triangulate(arc, bar(worst))) return false;
    if (trial_.quality <= bar(worst) || rules_.is_crease(mesh_, f, g)) return false;
    trial_.added_facets = {{with_corner(f.corners, b, q), f.sheet},
                           {with_corner(g.corners, a, p), f.sheet}};
    return Outline(mesh_, trial_.removed_facets, (mesh_.points[a] + mesh_.points[b]) / 2)
        .is_kept_by(trial_.added_facets, rules_, worst);
  }

  static std::array<Cell<3>, 2> over(const Arc& arc, int i, int j, int k) {
    const auto& ring = arc.ring;
    return {{{arc.a, ring[i], ring[j], ring[k]}, {arc.b, ring[k], ring[j], ring[i]}}};
  }

  // Adds the best cells to the trial, if they are all better than `least`. An arc of one cell
  // just goes.
  bool triangulate(const Arc& arc, double least) {
    if (arc.count < 2 || arc.count > kMostRing) return false;
    for (int i = arc.count - 2; i >= 0; --i) {
      worst_[i][i + 1] = 1;
      for (int k = i + 2; k < arc.count; ++k) {
        worst_[i][k] = least;
        for (int j = i + 1; j < k; ++j) {
          double quality = std::min(worst_[i][j], worst_[j][k]);
          for (const auto& cell : over(arc, i, j, k))
            if (quality > worst_[i][k]) quality = std::min(quality, mesh_.quality(cell));
          if (quality <= worst_[i][k]) continue;
          worst_[i][k] = quality;
          apex_[i][k] = j;
        }
      }
    }
    if (worst_[0][arc.count - 1] <= least) return false;
    trial_.quality = std::min(trial_.quality, worst_[0][arc.count - 1]);
    add_cells(arc, 0, arc.count - 1);
    return true;
  }

  void add_cells(const Arc& arc, int i, int k) {
    if (k - i < 2) return;
    for (const auto& cell : over(arc, i, apex_[i][k], k))
      trial_.added.push_back({cell, arc.ref, mesh_.quality(cell)});
    add_cells(arc, i, apex_[i][k]);
    add_cells(arc, apex_[i][k], k);
  }

  // The face is that opposite the cell's first corner.
  void try_face(int k, const Cell<3>& cell) {
    const auto [tip, p, q, r] = cell;
    const auto other = std::ranges::find_if(mesh_.stars[p], [&, &cells = mesh_.cells](int own) {
      return own != k && has(cells[own].corners, cell[2]) && has(cells[own].corners, cell[3]);
    });
    if (other == mesh_.stars[p].end() || mesh_.cells[*other].ref != mesh_.cells[k].ref) return;
    const Tetrahedron& beyond = mesh_.cells[*other];
    const int far = *std::ranges::find_if(beyond.corners, [&](int v) { return !has(cell, v); });
    const double least = bar(std::min(beyond.quality, mesh_.cells[k].quality));
    trial_.clear();
    trial_.quality = 1;
    for (const Cell<3>& own : {Cell<3>{tip, far, p, q}, {tip, far, q, r}, {tip, far, r, p}}) {
      trial_.added.push_back({own, beyond.ref, mesh_.quality(own)});
      trial_.quality = std::min(trial_.quality, trial_.added.back().quality);
      if (trial_.quality <= least) return;
    }
    trial_.removed = {k, *other};
    std::swap(best_, trial_);
  }

  Tetrahedra& mesh_;
  const SheetRules& rules_;
  Edit best_;
  Edit trial_;
  std::array<std::array<int, 2>, kMostShell> sides_{};  // of the trial's cells, opposite the edge
  // For the part of a ring from i to k, the best worst quality, and the apex that gives it.
  std::array<std::array<double, kMostRing>, kMostRing> worst_{};
  std::array<std::array<int, kMostRing>, kMostRing> apex_{};
};

}  // namespace levity
