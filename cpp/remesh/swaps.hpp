// Swaps that raise the worst quality among the cells that they replace: removing an edge by the
// best triangulation of its ring (Klincsek, 1980), and turning two cells into three. Only cells of
// one ref take part, and the boundary changes only within a flat face.
#pragma once

#include "remesh/edits.hpp"
#include "remesh/freedom.hpp"

namespace levity {

class Swapper {
  static constexpr int kMostRing = 7;

  // The cells round the edge from a to b. Cell k is (a, b, ring[k], ring[k + 1]), where a closed
  // ring starts again.
  struct Shell {
    int a, b;
    int cell_count = 0, ring_count = 0;
    std::array<int, kMostRing> cells{}, ring{};
  };

 public:
  explicit Swapper(Tetrahedra& mesh) : mesh_(mesh), editor_{mesh} {}

  // Tries every cell that is worse than `goal`, the worst first.
  void run(double goal, int most_rounds) {
    for (int round = 0; round < most_rounds; ++round) {
      std::vector<int> poor;
      for (int k = 0; k < mesh_.cell_count(); ++k)
        if (editor_.is_untried[k] && editor_.qualities[k] < goal) poor.push_back(k);
      if (poor.empty()) return;
      std::ranges::stable_sort(poor, {}, [&](int k) { return editor_.qualities[k]; });
      editor_.index();
      if (!editor_.round(poor, [&](int k) { return best_swap(k); })) return;
    }
  }

 private:
  Edit best_swap(int k) const {
    Edit best;
    const Cell<3>& cell = mesh_.cells[k];
    for (int first = 0; first < 4; ++first) {
      for (int second = first + 1; second < 4; ++second)
        if (const auto shell = shell_of(cell[first], cell[second])) try_edge(k, *shell, best);
      try_face(k, led_by(cell, first), best);
    }
    return best;
  }

  // What a swap of these cells must reach for the sake of the `poor` one. Nothing if their refs
  // differ, or if a worse one among them is about to try the same.
  std::optional<double> needed(int poor, std::span<const int> cells, const Edit& best) const {
    double worst = 1;
    for (int k : cells) {
      if (mesh_.cell_refs[k] != mesh_.cell_refs[poor]) return {};
      if (editor_.is_untried[k] && editor_.qualities[k] < editor_.qualities[poor]) return {};
      worst = std::min(worst, editor_.qualities[k]);
    }
    return std::max({kLeastGain * worst, best.quality, kLeastQuality});
  }

  std::optional<Shell> shell_of(int a, int b) const {
    Shell shell{a, b};
    std::array<std::array<int, 2>, kMostRing> sides;
    for (int k : editor_.stars[a]) {
      if (!contains(mesh_.cells[k], b)) continue;
      if (shell.cell_count == kMostRing) return {};
      const Cell<3> cell = led_by(mesh_.cells[k], local_index(mesh_.cells[k], a));
      const int at = local_index(cell, b);
      sides[shell.cell_count] = {cell[at % 3 + 1], cell[(at + 1) % 3 + 1]};
      shell.cells[shell.cell_count++] = k;
    }
    const std::span all(sides.data(), shell.cell_count);
    const auto side_with = [&](int end, int v) {
      return std::ranges::find(all, v, [&](const auto& side) { return side[end]; });
    };
    const auto open = std::ranges::find_if(
        all, [&](const auto& side) { return side_with(1, side[0]) == all.end(); });
    const int count = shell.cell_count + (open != all.end());
    if (count < 3 || count > kMostRing) return {};
    shell.ring[0] = (open == all.end() ? all[0] : *open)[0];
    for (shell.ring_count = 1; shell.ring_count < count; ++shell.ring_count) {
      const auto side = side_with(0, shell.ring[shell.ring_count - 1]);
      if (side == all.end()) return {};  // The body touches itself along this edge.
      shell.ring[shell.ring_count] = (*side)[1];
    }
    return shell;
  }

  static std::array<Cell<3>, 2> over(const Shell& shell, int i, int j, int k) {
    const auto& ring = shell.ring;
    return {{{shell.a, ring[i], ring[j], ring[k]}, {shell.b, ring[k], ring[j], ring[i]}}};
  }

  void try_edge(int poor, const Shell& shell, Edit& best) const {
    const std::span cells(shell.cells.data(), shell.cell_count);
    const auto least = needed(poor, cells, best);
    Edit swap;
    if (!least || (shell.ring_count > shell.cell_count && !flip_facets(shell, swap))) return;

    // For the part of the ring from i to k, the best worst quality, and the apex that gives it.
    std::array<std::array<double, kMostRing>, kMostRing> worst{};
    std::array<std::array<int, kMostRing>, kMostRing> apex{};
    const int count = shell.ring_count;
    for (int i = count - 2; i >= 0; --i) {
      worst[i][i + 1] = 1;
      for (int k = i + 2; k < count; ++k) {
        for (int j = i + 1; j < k; ++j) {
          const double bar = std::max(*least, worst[i][k]);
          double quality = std::min(worst[i][j], worst[j][k]);
          for (const auto& cell : over(shell, i, j, k))
            if (quality > bar) quality = std::min(quality, mesh_.quality(cell));
          if (quality <= bar) continue;
          worst[i][k] = quality;
          apex[i][k] = j;
        }
      }
    }
    swap.quality = worst[0][count - 1];
    if (swap.quality <= *least) return;
    swap.removed.assign(cells.begin(), cells.end());
    for (std::vector<std::array<int, 2>> parts{{0, count - 1}}; !parts.empty();) {
      const auto [i, k] = parts.back();
      parts.pop_back();
      if (k - i < 2) continue;
      for (const auto& cell : over(shell, i, apex[i][k], k)) swap.added.push_back(cell);
      parts.insert(parts.end(), {{i, apex[i][k]}, {apex[i][k], k}});
    }
    best = std::move(swap);
  }

  // Whether a boundary edge lies within a flat face. Its facets then get the other diagonal.
  bool flip_facets(const Shell& shell, Edit& swap) const {
    const int first = shell.ring[0];
    const int last = shell.ring[shell.ring_count - 1];
    std::array facets{-1, -1};
    for (int f : editor_.facet_stars[shell.a])
      if (contains(mesh_.facets[f], shell.b)) facets[contains(mesh_.facets[f], last)] = f;
    const auto [f, g] = facets;
    if (f < 0 || g < 0 || mesh_.facet_refs[f] != mesh_.facet_refs[g]) return false;
    swap.removed_facets = {f, g};
    swap.added_facets = {{shell.a, first, last}, {shell.b, last, first}};
    return are_parallel(mesh_.normal(mesh_.facets[f]), mesh_.normal(mesh_.facets[g]));
  }

  // The face is that opposite the cell's first corner.
  void try_face(int k, const Cell<3>& cell, Edit& best) const {
    const auto [tip, p, q, r] = cell;
    for (int other : editor_.stars[p]) {
      const Cell<3>& beyond = mesh_.cells[other];
      if (other == k || !contains(beyond, q) || !contains(beyond, r)) continue;
      const int far = *std::ranges::find_if(beyond, [&](int v) { return !contains(cell, v); });
      const std::array<Cell<3>, 3> added{{{tip, far, p, q}, {tip, far, q, r}, {tip, far, r, p}}};
      const auto least = needed(k, std::array{k, other}, best);
      if (!least) return;
      double quality = 1;
      for (const auto& own : added)
        if (quality > *least) quality = std::min(quality, mesh_.quality(own));
      if (quality > *least) best = {{k, other}, {added.begin(), added.end()}, quality};
      return;
    }
  }

  const Tetrahedra& mesh_;
  Editor editor_;
};

}  // namespace levity
