// A sparse matrix of small dense blocks.
#pragma once

#include <Eigen/Core>
#include <cstdint>

#include "mesh/graph.hpp"
#include "parallel/simd.hpp"
#include "parallel/storage.hpp"

namespace levity {

inline constexpr int kPrefetch = 2048;

// Vectors of one size, stored one after another. A matrix serves them all while it is read once.
template <class T>
struct Vectors {
  T* data;
  std::size_t size;
  int count = 1;

  T* operator[](int k) const { return data + k * size; }
  operator Vectors<const T>() const { return {data, size, count}; }
};

// The first `count` vectors in that storage, which grows to hold them.
template <class T>
Vectors<T> vectors_in(std::vector<T>& storage, std::size_t size, int count) {
  if (storage.size() < size * count) storage.resize(size * count);
  return {storage.data(), size, count};
}

template <class T, int R, int C = R>
class BlockMatrix {
 public:
  using Block = Eigen::Matrix<T, R, C>;
  using Column = Lanes<T, R>;

  Graph pattern;
  int columns = 0;

  BlockMatrix() = default;
  // The values start unset.
  BlockMatrix(Graph sparsity, int block_columns)
      : pattern(std::move(sparsity)),
        columns(block_columns),
        values_(allocate<T>(pattern.items.size() * R * C + kLanePadding)) {
    std::fill_n(data(static_cast<int>(pattern.items.size())), kLanePadding, T{0});
  }

  int rows() const { return pattern.rows(); }
  int begin(int row) const { return pattern.offsets[row]; }
  int end(int row) const { return pattern.offsets[row + 1]; }
  int column(int entry) const { return pattern.items[entry]; }
  T* data(int entry) { return values_.get() + std::size_t{R * C} * entry; }
  const T* data(int entry) const { return values_.get() + std::size_t{R * C} * entry; }
  Eigen::Map<Block> block(int entry) { return Eigen::Map<Block>(data(entry)); }
  Eigen::Map<const Block> block(int entry) const { return Eigen::Map<const Block>(data(entry)); }
  void clear_row(int row) { std::fill(data(begin(row)), data(end(row)), T{0}); }

  // Rows to a block of work, so that blocks cost about the same for any matrix.
  int grain() const {
    const double row_cost = 1 + double{R * C} * pattern.items.size() / std::max(1, rows());
    return std::max(1, static_cast<int>(12000 / row_cost));
  }

  // `Ahead` is how many bytes from here to prefetch: negative in a backward sweep.
  template <int Ahead = kPrefetch>
  [[gnu::always_inline]] typename Column::Vector row_times(int row, const T* x) const {
    typename Column::Vector sums[C] = {};  // one for each column hides the additions' latency
    for (int entry = begin(row); entry < end(row); ++entry) {
      const T* values = data(entry);
      if constexpr (R * C > 4)
        for (unsigned line = 0; line < sizeof(Block); line += 80)
          __builtin_prefetch(reinterpret_cast<void*>(std::uintptr_t(values) + Ahead + line));
      const T* factors = x + std::size_t{C} * column(entry);
      for (int c = 0; c < C; ++c) sums[c] += Column::load(values + R * c) * factors[c];
    }
    for (int c = 1; c < C; ++c) sums[0] += sums[c];
    return sums[0];
  }

  // Calls use(k, row, product of that row and x[k]) for every row and vector.
  template <class Use>
  void for_products(Vectors<const T> x, const Use& use) const {
    for_blocks(rows(), grain(), wide([&, x](int first, int last) {
                 for (int row = first; row < last; ++row)
                   for (int k = 0; k < x.count; ++k) use(k, row, row_times(row, x[k]));
               }));
  }

  void multiply(Vectors<const T> x, Vectors<T> y) const {
    for_products(x, [y](int k, int row, const auto& sum) { Column::store(sum, y[k] + R * row); });
  }
  void multiply(const T* x, T* y) const { multiply({x, 0}, {y, 0}); }

 private:
  Storage<T> values_;
};

template <int B>
using Matrix = BlockMatrix<double, B>;

}  // namespace levity
