// A row of a block matrix times a vector: the solvers' innermost loop.
#pragma once

#include <cstdint>

#include "parallel/simd.hpp"

namespace levity {

inline constexpr int kPrefetch = 2048;

// Plain pointers, which a loop can keep in registers.
template <class T, int R, int C>
struct BlockRows {
  using Column = Lanes<T, R>;

  const int* offsets;
  const int* columns;
  const T* values;

  // `Ahead` is how many bytes from here to prefetch: negative in a backward sweep.
  template <int Ahead = kPrefetch>
  [[gnu::always_inline]] typename Column::Vector times(int row, const T* x) const {
    // Two short columns fill one vector.
    constexpr int kPaired = R == 2 && C >= 2 ? 2 : 0;
    typename Lanes<T, 4>::Vector pair = {};
    typename Column::Vector sums[C] = {};  // one for each column hides the additions' latency
    const T* block = values + std::size_t{R * C} * offsets[row];
    const int* const stop = columns + offsets[row + 1];
    for (const int* column = columns + offsets[row]; column < stop; ++column, block += R * C) {
      if constexpr (R * C > 6)
        for (unsigned line = 0; line < R * C * sizeof(T); line += 80)
          __builtin_prefetch(reinterpret_cast<void*>(std::uintptr_t(block) + Ahead + line));
      const T* factors = x + std::size_t{C} * *column;
      if constexpr (kPaired) {
        const auto two = Lanes<T, 2>::load(factors);
        pair += Lanes<T, 4>::load(block) * decltype(pair){two[0], two[0], two[1], two[1]};
      }
      for (int c = kPaired; c < C; ++c) sums[c] += Column::load(block + R * c) * factors[c];
    }
    if constexpr (kPaired) {
      sums[0] = typename Column::Vector{pair[0], pair[1]};
      sums[1] = typename Column::Vector{pair[2], pair[3]};
    }
    for (int c = 1; c < C; ++c) sums[0] += sums[c];
    return sums[0];
  }
};

}  // namespace levity
