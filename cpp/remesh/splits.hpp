// Halves long edges, which leaves every sheet where it is. The halves of a facet have no witnesses.
#pragma once

#include <queue>

#include "remesh/sheets.hpp"

namespace levity {

class Splitter {
 public:
  Splitter(Tetrahedra& mesh, const SheetRules& rules) : mesh_(mesh), rules_(rules) {}

  // The longest first, until none is longer than that or the mesh has so many cells.
  void run(double longest, int most_cells) {
    for (int v = 0; v < mesh_.vertex_count(); ++v) enqueue_edges(v, longest);
    while (!queue_.empty() && mesh_.cell_count() < most_cells) {
      const auto [length, a, b] = queue_.top();
      queue_.pop();
      if (split(a, b)) enqueue_edges(mesh_.vertex_count() - 1, longest, length);
    }
    queue_ = {};
  }

 private:
  // Those to earlier vertices. Beside an edge that cannot be split, they may never get shorter.
  void enqueue_edges(int v, double longest, double parent = INFINITY) {
    mesh_.list_neighbours(v, around_);
    for (int other : around_)
      if (const double squared = other < v ? mesh_.squared_length(v, other) : 0;
          squared > longest * longest && squared < 0.98 * parent)
        queue_.emplace(squared, other, v);
  }

  bool split(int a, int b) {
    edit_.clear();
    for (int f : mesh_.fans[a]) {
      if (!has(mesh_.facets[f].corners, b)) continue;
      if (mesh_.facets[f].sheet == rules_.frozen) return false;
      edit_.removed_facets.push_back(f);
    }
    for (int k : mesh_.stars[a]) {
      if (!has(mesh_.cells[k].corners, b)) continue;
      if (mesh_.cells[k].quality < kFlat) return false;
      edit_.removed.push_back(k);
    }
    const int middle = mesh_.add((mesh_.points[a] + mesh_.points[b]) / 2,
                                 {(mesh_.metrics[a].entries + mesh_.metrics[b].entries) / 2});
    for (int end : {a, b}) {
      for (int k : edit_.removed) {
        const Cell<3> corners = with_corner(mesh_.cells[k].corners, end, middle);
        edit_.added.push_back({corners, mesh_.cells[k].ref, mesh_.quality(corners)});
      }
      for (int f : edit_.removed_facets)
        edit_.added_facets.push_back(
            {with_corner(mesh_.facets[f].corners, end, middle), mesh_.facets[f].sheet});
    }
    mesh_.apply(edit_);
    return true;
  }

  static constexpr double kFlat = 1e-6;  // The halves of such a cell might turn over.

  Tetrahedra& mesh_;
  const SheetRules& rules_;
  Edit edit_;
  std::vector<int> around_;
  std::priority_queue<std::tuple<double, int, int>> queue_;
};

}  // namespace levity
