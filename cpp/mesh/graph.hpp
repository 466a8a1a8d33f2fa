// Rows of indices, stored one after another: adjacency lists and sparsity patterns.
#pragma once

#include <array>
#include <utility>

#include "parallel/loops.hpp"

namespace levity {

struct Graph {
  std::vector<int> offsets{0};
  std::vector<int> items;

  int rows() const { return static_cast<int>(offsets.size()) - 1; }
  std::span<const int> operator[](int row) const {
    return {items.data() + offsets[row], items.data() + offsets[row + 1]};
  }
  // The position in `items` of an entry of a sorted row.
  int find(int row, int item) const {
    const auto list = (*this)[row];
    return offsets[row] + static_cast<int>(std::ranges::lower_bound(list, item) - list.begin());
  }
};

// Takes the items of a row, each once.
struct RowAdder {
  std::vector<int>& items;
  char* seen;

  void operator()(int item) const {
    if (!seen[item]) items.push_back(item);
    seen[item] = 1;
  }
};

// Builds sorted rows without repeats. list(row, add) calls add(item) with items below `columns`.
[[gnu::noinline]] inline Graph collect_rows(int rows, int columns, Callback<int, RowAdder> list) {
  const int grain = std::max(32, block_count(rows, 64));
  std::vector<std::vector<int>> pieces(block_count(rows, grain));
  Graph graph;
  graph.offsets.resize(rows + 1);
  for_blocks(rows, grain, [&](int begin, int end) {
    std::vector<char> seen(columns);
    std::vector<int> piece;
    for (int row = begin; row < end; ++row) {
      const auto start = piece.size();
      list(row, {piece, seen.data()});
      std::sort(piece.begin() + start, piece.end());
      for (auto k = start; k < piece.size(); ++k) seen[piece[k]] = 0;
      graph.offsets[row + 1] = static_cast<int>(piece.size() - start);
    }
    pieces[begin / grain] = std::move(piece);
  });
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  graph.items.resize(graph.offsets.back());
  for_blocks(rows, grain, [&](int begin, int) {
    std::ranges::copy(pieces[begin / grain], graph.items.begin() + graph.offsets[begin]);
  });
  return graph;
}

// For each column, the rows that list it, in increasing order.
template <class Rows>
Graph invert(const Rows& lists, int rows, int columns) {
  Graph graph;
  graph.offsets.assign(columns + 1, 0);
  for (int row = 0; row < rows; ++row)
    for (int column : lists[row]) ++graph.offsets[column + 1];
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  graph.items.resize(graph.offsets.back());
  std::vector<int> next = graph.offsets;
  for (int row = 0; row < rows; ++row)
    for (int column : lists[row]) graph.items[next[column]++] = row;
  return graph;
}

// For each node, the nodes that share a cell with it, itself included.
template <class Cells>
Graph node_neighbours(const Cells& cells, const Graph& node_cells) {
  return collect_rows(node_cells.rows(), node_cells.rows(), [&](int node, const auto& add) {
    for (int cell : node_cells[node])
      for (int other : cells[cell]) add(other);
  });
}

// Numbers the connected sets of the nodes that are `inside`; the others get -1.
template <class Inside>
std::vector<int> components(const Graph& neighbours, const Inside& inside) {
  std::vector<int> label(neighbours.rows(), -1);
  std::vector<int> stack;
  int count = 0;
  for (int seed = 0; seed < neighbours.rows(); ++seed) {
    if (!inside(seed) || label[seed] >= 0) continue;
    label[seed] = count;
    for (stack.push_back(seed); !stack.empty();) {
      const int node = stack.back();
      stack.pop_back();
      for (int other : neighbours[node]) {
        if (!inside(other) || label[other] >= 0) continue;
        label[other] = count;
        stack.push_back(other);
      }
    }
    ++count;
  }
  return label;
}

}  // namespace levity
