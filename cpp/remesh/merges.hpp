// Merges a vertex into a neighbour, where their edge is too short or a sliver goes with it.
#pragma once

#include "remesh/edits.hpp"
#include "remesh/freedom.hpp"

namespace levity {

class Merger {
  // Lengths in the metric, where 1 is the aim.
  static constexpr double kShort = 0.62, kLong = 1.8, kLongForSliver = 2.5;
  // Qualities. A short edge goes even if that lowers the worst one, as far as this is fair.
  static constexpr double kSliver = 0.05, kFair = 0.45;

 public:
  Merger(Tetrahedra& mesh, const Freedoms& freedoms)
      : mesh_(mesh), freedoms_(freedoms), editor_{mesh} {}

  void run(int most_rounds) {
    for (int round = 0; round < most_rounds; ++round) {
      editor_.index();
      std::vector<int> untried;
      for (int v = 0; v < mesh_.vertex_count(); ++v)
        if (freedoms_[v] &&
            std::ranges::any_of(editor_.stars[v], [&](int k) { return editor_.is_untried[k]; }))
          untried.push_back(v);
      if (!editor_.round(untried, [&](int v) { return best_merge(v); })) return;
    }
  }

 private:
  Edit best_merge(int v) const {
    double worst = 1;
    std::vector<int> around;
    around.reserve(32);
    for (int k : editor_.stars[v]) {
      worst = std::min(worst, editor_.qualities[k]);
      for (int other : mesh_.cells[k])
        if (other != v && !contains(around, other)) around.push_back(other);
    }
    Edit best;
    const bool has_sliver = worst < kSliver;
    const double least = std::clamp(kLeastGain * worst, kLeastQuality, kFair);
    for (int into : around) {
      if (is_longer(v, into, has_sliver ? kLong : kShort)) continue;
      const double longest = has_sliver ? kLongForSliver : kLong;
      const auto is_too_far = [&](int other) { return is_longer(into, other, longest); };
      if (std::ranges::none_of(around, is_too_far))
        try_merge(v, into, std::max(least, best.quality), best);
    }
    return best;
  }

  bool is_longer(int a, int b, double length) const {
    return mesh_.squared_length(a, b) > length * length;
  }

  // On a face, a vertex goes only along that face.
  void try_merge(int v, int into, double least, Edit& best) const {
    const auto cells = editor_.stars[v];
    const auto facets = editor_.facet_stars[v];
    const auto is_shared = [&](int f) { return contains(mesh_.facets[f], into); };
    if (!facets.empty() && std::ranges::none_of(facets, is_shared)) return;
    const auto merged = [&](auto corners) {
      corners[local_index(corners, v)] = into;
      return corners;
    };
    Edit edit{.quality = 1};
    for (int k : cells) {
      if (contains(mesh_.cells[k], into)) continue;
      edit.added.push_back(merged(mesh_.cells[k]));
      edit.quality = std::min(edit.quality, mesh_.quality(edit.added.back()));
      if (edit.quality <= least) return;
    }
    for (int f : facets)
      if (!is_shared(f)) edit.added_facets.push_back(merged(mesh_.facets[f]));
    edit.removed.assign(cells.begin(), cells.end());
    edit.removed_facets.assign(facets.begin(), facets.end());
    if (!edit.added.empty()) best = std::move(edit);
  }

  const Tetrahedra& mesh_;
  const Freedoms& freedoms_;
  Editor editor_;
};

}  // namespace levity
