// Local changes to tetrahedra, in rounds. Each round finds its edits in parallel, and then makes
// those that do not overlap, in a fixed order. So the result does not depend on the threads.
#pragma once

#include "remesh/tetrahedra.hpp"

namespace levity {

inline constexpr double kLeastGain = 1.02;     // of the worst quality, for an edit to be worth it
inline constexpr double kLeastQuality = 1e-9;  // Below it, rounding may decide a volume's sign.

// Its cells have one ref, and so have its facets.
struct Edit {
  std::vector<int> removed{};
  std::vector<Cell<3>> added{};
  double quality = 0;  // the worst of those
  std::vector<int> removed_facets{};
  std::vector<Facet<3>> added_facets{};
};

struct Editor {
  Tetrahedra& mesh;
  Values qualities = mesh.qualities();
  std::vector<char> is_untried = std::vector<char>(mesh.cells.size(), true);  // of each cell
  Graph stars{}, facet_stars{};

  // Calls find(item) for each item, and says whether any edit was found. A cell is untried again if
  // it is new, or if its edit had to wait for another.
  template <class Find>
  bool round(const std::vector<int>& items, const Find& find) {
    const auto edits = tabulate<Edit>(std::ssize(items), [&](int i) { return find(items[i]); });
    std::ranges::fill(is_untried, false);
    std::vector<char> is_removed(mesh.cells.size());
    std::vector<char> is_removed_facet(mesh.facets.size());
    for (const Edit& edit : edits) {
      for (int k : edit.removed) is_untried[k] = true;
      if (std::ranges::any_of(edit.removed, [&](int k) { return is_removed[k]; })) continue;
      for (int k : edit.removed) is_removed[k] = true;
      for (int f : edit.removed_facets) is_removed_facet[f] = true;
      add(edit);
    }
    if (mesh.cells.size() == is_removed.size()) return false;
    drop(is_removed, mesh.cells, mesh.cell_refs, qualities, is_untried);
    drop(is_removed_facet, mesh.facets, mesh.facet_refs);
    return true;
  }

  void index() {
    stars = mesh.stars();
    facet_stars = mesh.facet_stars();
  }

 private:
  void add(const Edit& edit) {
    for (const auto& cell : edit.added) {
      mesh.cells.push_back(cell);
      mesh.cell_refs.push_back(mesh.cell_refs[edit.removed[0]]);
      qualities.push_back(mesh.quality(cell));
      is_untried.push_back(true);
    }
    for (const auto& facet : edit.added_facets) {
      mesh.facets.push_back(facet);
      mesh.facet_refs.push_back(mesh.facet_refs[edit.removed_facets[0]]);
    }
  }

  // The lists may have grown since the marks were made.
  static void drop(const std::vector<char>& is_removed, auto& items, auto&... more) {
    std::size_t kept = 0;
    for (std::size_t k = 0; k < items.size(); ++k)
      if (k >= is_removed.size() || !is_removed[k]) items[kept++] = items[k];
    items.resize(kept);
    if constexpr (sizeof...(more) > 0) drop(is_removed, more...);
  }
};

}  // namespace levity
