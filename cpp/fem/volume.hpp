// The multiplier θ only shifts the evolved level set, so a scalar search meets the volume.
#pragma once

#include "fem/root.hpp"
#include "mesh/cut.hpp"

namespace levity {

// clamp(field - shift, lower, upper) for the least shift >= least_shift whose solid fits in
// `volume`. The bounds are -1 and 1 (the paper's threshold), and equal at a held vertex.
template <int Dim>
Values meet_volume(const Mesh<Dim>& mesh, View field, View lower, View upper, double volume,
                   double least_shift, Characteristic rule) {
  const auto at = [&](int v, double shift) {
    return std::min(std::max(field[v] - shift, lower[v]), upper[v]);
  };
  const auto corners = [&](int k, double shift) {
    Point<Dim + 1> values;
    for (int a = 0; a <= Dim; ++a) values[a] = at(mesh.cells[k][a], shift);
    return values;
  };
  // Cells that stay solid or void over the whole bracket leave the search; each block of cells
  // keeps its own list, so the sums do not depend on the threads.
  struct Undecided {
    std::vector<int> cells;
    double solid = 0;
  };
  std::vector<Undecided> blocks(block_count(mesh.cell_count(), 4 * kGrain));
  const int count = static_cast<int>(blocks.size());
  for_blocks(mesh.cell_count(), 4 * kGrain, [&](int first, int last) {
    auto& cells = blocks[first / (4 * kGrain)].cells;
    cells.resize(last - first);
    std::iota(cells.begin(), cells.end(), first);
  });
  const auto narrow = [&](double low, double high) {
    for_blocks(count, 1, [&](int b, int) {
      std::erase_if(blocks[b].cells, [&](int k) {
        if (corners(k, low).maxCoeff() < 0) return true;
        const bool solid = corners(k, high).minCoeff() >= 0;
        if (solid) blocks[b].solid += mesh.volumes[k];
        return solid;
      });
    });
  };
  const auto excess = [&](double shift) {
    const auto in_block = [&](int b, int) {
      double solid = blocks[b].solid;
      for (int k : blocks[b].cells)
        solid += mesh.volumes[k] * solid_share<Dim>(corners(k, shift), rule);
      return solid;
    };
    return sum_blocks(count, 1, in_block) - volume;
  };
  // Whole vertices come and go under the nodal rule, so it cannot meet a volume exactly.
  const double tolerance =
      rule == Characteristic::kCut ? 1e-10 * volume : 0.25 * volume / mesh.vertex_count();
  const double shift = decreasing_root(excess, narrow, least_shift, 0.25, tolerance);
  return tabulate<double>(mesh.vertex_count(), [&](int v) { return at(v, shift); });
}

}  // namespace levity
