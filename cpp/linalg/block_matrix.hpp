// A sparse matrix of small dense blocks.
#pragma once

#include <Eigen/LU>

#include "linalg/block_rows.hpp"
#include "mesh/graph.hpp"
#include "parallel/storage.hpp"

namespace levity {

// Vectors of one size, stored one after another. A matrix serves them all while it is read once.
template <class T>
struct Vectors {
  T* data;
  std::size_t size;
  int count = 1;

  T* operator[](int k) const { return data + k * size; }
  operator Vectors<const T>() const { return {data, size, count}; }

  // Calls body(first, number, pointers) for batches that cover them all. A batch that lacks one
  // vector repeats its last, which is still faster than one at a time.
  template <class Body>
  void for_batches(const Body& body) const {
    int first = 0;
    for (; count - first >= kBatch - 1; first += kBatch) {
      std::array<T*, kBatch> batch;
      for (int n = 0; n < kBatch; ++n) batch[n] = (*this)[std::min(first + n, count - 1)];
      body(first, std::min(kBatch, count - first), batch);
    }
    for (; first < count; ++first) body(first, 1, std::array{(*this)[first]});
  }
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

  BlockRows<T, R, C> view() const {
    return {pattern.offsets.data(), pattern.items.data(), values_.get()};
  }

  // Calls use(y[k] at a row, product of that row and x[k]) for every row and vector. A block of
  // rows stays in the cache from one vector to the next.
  template <class Use>
  void for_products(Vectors<const T> x, Vectors<T> y, const Use& use) const {
    for_blocks(rows(), grain(), wide([&](int begin, int end) {
                 x.for_batches([&, own = view(), y](int first, int count, auto batch) {
                   for (int row = begin; row < end; ++row) {
                     const auto products = own.times(row, batch);
                     for (int n = 0; n < std::ssize(batch); ++n)
                       if (n < count) use(y[first + n] + R * row, products[n]);
                   }
                 });
               }));
  }

  void multiply(Vectors<const T> x, Vectors<T> y) const {
    for_products(x, y, [](T* place, const auto& product) { Column::store(product, place); });
  }
  void multiply(const T* x, T* y) const { multiply({x, 0}, {y, 0}); }

 private:
  Storage<T> values_;
};

template <int B>
using Matrix = BlockMatrix<double, B>;

// Of a positive definite block on the diagonal, which needs no pivots. Eigen has closed forms up
// to 4 × 4, and beyond them a general factorization that is slow to compile and to run.
template <int B>
Eigen::Matrix<double, B, B> inverse_of(Eigen::Matrix<double, B, B> block) {
  if constexpr (B <= 4) return block.inverse();
  for (int k = 0; k < B; ++k) {
    const double scale = 1 / std::exchange(block(k, k), 1.0);
    block.col(k) *= scale;
    for (int j = 0; j < B; ++j) {
      if (j == k) continue;
      const double factor = std::exchange(block(k, j), 0.0);
      block.col(j) -= factor * block.col(k);
    }
  }
  return block;
}

}  // namespace levity
