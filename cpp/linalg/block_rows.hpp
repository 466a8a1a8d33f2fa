// A row of a block matrix times a vector: the solvers' innermost loop.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "parallel/simd.hpp"

namespace levity {

inline constexpr int kPrefetch = 2048;
inline constexpr int kBatch = 4;  // vectors that share each load of a block

// Plain pointers, which a loop can keep in registers.
template <class T, int R, int C>
struct BlockRows {
  using Column = Lanes<T, R>;

  const int* offsets;
  const int* columns;
  const T* values;

  // For N vectors at once, each with the bits that it has alone. `Ahead` is how many bytes from
  // here to prefetch: negative in a backward sweep.
  template <int Ahead = kPrefetch, class U, std::size_t N>
  [[gnu::always_inline]] auto times(int row, const std::array<U*, N>& x) const {
    std::array<typename Column::Vector, N> products;
    constexpr int kAtOnce = N > 1 && C > 3 ? 3 : C;  // columns whose sums fit in the registers
    add_columns<0, kAtOnce, Ahead>(row, x, products);
    if constexpr (kAtOnce < C) add_columns<kAtOnce, C - kAtOnce, 0>(row, x, products);
    return products;
  }

 private:
  template <int First, int Count, int Ahead, class U, std::size_t N>
  [[gnu::always_inline]] void add_columns(int row, const std::array<U*, N>& x,
                                          std::array<typename Column::Vector, N>& products) const {
    constexpr int kPaired = R == 2 && Count >= 2 ? 2 : 0;  // Two short columns fill one vector.
    using Pair = typename Lanes<T, 4>::Vector;
    Pair pairs[N] = {};
    typename Column::Vector sums[N][Count] =
        {};  // one for each column hides the additions' latency
    const T* block = values + std::size_t{R * C} * offsets[row] + R * First;
    const int* const stop = columns + offsets[row + 1];
    for (const int* column = columns + offsets[row]; column < stop; ++column, block += R * C) {
      if constexpr (Ahead != 0 && R * C * sizeof(T) > 16)
        for (unsigned line = 0; line < R * C * sizeof(T); line += 80)
          __builtin_prefetch(reinterpret_cast<void*>(std::uintptr_t(block) + Ahead + line));
      const std::size_t at = std::size_t{C} * *column + First;
      if constexpr (kPaired)
        for (std::size_t n = 0; n < N; ++n) {
          const auto two = Lanes<T, 2>::load(x[n] + at);
          pairs[n] += Lanes<T, 4>::load(block) * Pair{two[0], two[0], two[1], two[1]};
        }
      for (int c = kPaired; c < Count; ++c) {
        const auto entries = Column::load(block + R * c);
        for (std::size_t n = 0; n < N; ++n) sums[n][c] += entries * x[n][at + c];
      }
    }
    for (std::size_t n = 0; n < N; ++n) {
      if constexpr (kPaired) {
        sums[n][0] = typename Column::Vector{pairs[n][0], pairs[n][1]};
        sums[n][1] = typename Column::Vector{pairs[n][2], pairs[n][3]};
      }
      if constexpr (First == 0) products[n] = sums[n][0];
      for (int c = First == 0; c < Count; ++c) products[n] += sums[n][c];
    }
  }
};

}  // namespace levity
