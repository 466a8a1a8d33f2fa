// Merges a vertex into a neighbour, where their edge is too short or a sliver goes with it.
#pragma once

#include "remesh/sheets.hpp"

namespace levity {

class Merger {
  // The longest edges that a merge may make, in the metric.
  static constexpr double kLong = 1.7;
  static constexpr double kLongForSliver = 2.5;
  // A short edge goes even if the worst quality falls: by that factor, or down to a fair one.
  static constexpr double kLoss = 0.8;
  static constexpr double kFair = 0.4;

 public:
  Merger(Tetrahedra& mesh, const SheetRules& rules) : mesh_(mesh), rules_(rules) {}

  void sweep(double shortest) {
    for (int v = 0; v < mesh_.vertex_count(); ++v)
      if (!mesh_.is_fixed[v] && !mesh_.stars[v].empty()) try_vertex(v, shortest);
  }

 private:
  void try_vertex(int v, double shortest) {
    const double worst = mesh_.worst_at(v);
    const bool has_sliver = worst < kSliver;
    if (!has_sliver && !shortest) return;
    mesh_.list_neighbours(v, around_);
    nearest_.clear();
    for (int into : around_)
      if (const double squared = mesh_.squared_length(v, into);
          has_sliver || squared < shortest * shortest)
        nearest_.emplace_back(squared, into);
    if (nearest_.empty()) return;
    std::ranges::sort(nearest_);
    const Freedom freedom = freedom_of(mesh_, rules_, v);
    const double longest = has_sliver ? kLongForSliver : kLong;
    for (const auto& [squared, into] : nearest_) {
      const double factor = squared < shortest * shortest ? kLoss : kLeastGain;
      if ((freedom.lets_merge(mesh_, v, into) || is_speck(v, into)) && reaches(into, longest) &&
          has_cells(v, into, std::clamp(factor * worst, kLeastQuality, kFair)) &&
          has_facets(v, into, worst))
        return mesh_.apply(edit_);
    }
  }

  // An edge of the cut so short that the creases at it mean nothing.
  bool is_speck(int v, int into) const {
    const auto is_cut = [&](int f) { return mesh_.facets[f].sheet == kCutSheet; };
    return (mesh_.points[v] - mesh_.points[into]).norm() < rules_.tolerance &&
           std::ranges::all_of(mesh_.fans[v], is_cut) && mesh_.has_sheet_edge(v, into);
  }

  bool reaches(int into, double longest) const {
    return std::ranges::all_of(around_, [&](int other) {
      return mesh_.squared_length(into, other) < longest * longest || mesh_.has_edge(into, other);
    });
  }

  bool has_cells(int v, int into, double least) {
    edit_.clear();
    for (int k : mesh_.stars[v]) {
      const Tetrahedron& cell = mesh_.cells[k];
      if (has(cell.corners, into)) continue;
      const Cell<3> corners = with_corner(cell.corners, v, into);
      edit_.added.push_back({corners, cell.ref, mesh_.quality(corners)});
      if (edit_.added.back().quality <= least) return false;
    }
    edit_.removed = mesh_.stars[v];
    return !edit_.added.empty();
  }

  bool has_facets(int v, int into, double worst) {
    if (mesh_.fans[v].empty()) return true;
    if (!keeps_topology(v, into)) return false;
    edit_.removed_facets = mesh_.fans[v];
    for (int f : mesh_.fans[v])
      if (const SheetFacet& facet = mesh_.facets[f]; !has(facet.corners, into))
        edit_.added_facets.push_back({with_corner(facet.corners, v, into), facet.sheet});
    return Outline(mesh_, mesh_.fans[v], mesh_.points[v])
        .is_kept_by(edit_.added_facets, rules_, worst);
  }

  // The link condition (Dey, Edelsbrunner, Guha and Nekhayev, 1999), where positive volumes do not
  // imply it: two edges become one only if a triangle between them goes too.
  bool keeps_topology(int v, int into) const {
    const auto spans = [](const auto& list, const auto& items, int a, int b) {
      return std::ranges::any_of(
          list, [&](int i) { return has(items[i].corners, a) && has(items[i].corners, b); });
    };
    for (int other : around_) {
      if (other == into) continue;
      if (!spans(mesh_.stars[v], mesh_.cells, into, other) && mesh_.has_edge(into, other))
        return false;
      if (!mesh_.has_sheet_edge(v, other) || spans(mesh_.fans[v], mesh_.facets, into, other))
        continue;
      // Between fixed vertices, the edge may be in another piece of the mesh.
      if (mesh_.has_sheet_edge(into, other) || (mesh_.is_fixed[into] && mesh_.is_fixed[other]))
        return false;
    }
    return std::ranges::none_of(mesh_.fans[v], [&](int f) {
      const Facet<3>& corners = mesh_.facets[f].corners;
      const int at = local_index(corners, v);
      return !has(corners, into) &&
             spans(mesh_.fans[into], mesh_.facets, corners[(at + 1) % 3], corners[(at + 2) % 3]);
    });
  }

  Tetrahedra& mesh_;
  const SheetRules& rules_;
  Edit edit_;
  std::vector<int> around_;
  std::vector<std::pair<double, int>> nearest_;
};

}  // namespace levity
