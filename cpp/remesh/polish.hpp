// The swaps and moves that a draft of Mmg's has been spared, on all threads.
#pragma once

#include "remesh/merges.hpp"
#include "remesh/smoothing.hpp"
#include "remesh/swaps.hpp"

namespace levity {

// The vertices keep their numbers, though some fall out of use. The `fixed` ones stay.
inline void polish(Tetrahedra& mesh, std::span<const int> fixed) {
  // Qualities below which a cell is swapped, and its vertices are moved, in each pass.
  constexpr std::array<std::array<double, 2>, 4> kGoals{
      {{0.55, 1.0}, {0.5, 0.65}, {0.4, 0.5}, {0.3, 0.35}}};
  constexpr int kRounds = 5;
  const Freedoms freedoms = freedoms_of(mesh, fixed);
  for (const auto& [to_swap, to_move] : kGoals) {
    Merger(mesh, freedoms).run(kRounds);
    Swapper(mesh).run(to_swap, kRounds);
    Smoother(mesh, freedoms).sweep(to_move);
  }
}

}  // namespace levity
