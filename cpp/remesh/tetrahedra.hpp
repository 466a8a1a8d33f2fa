// Tetrahedra that can be edited in place, and their quality in a metric.
#pragma once

#include <Eigen/Geometry>
#include <cmath>

#include "mesh/mesh.hpp"

namespace levity {

// A symmetric tensor, in which the wanted edges have a length of 1.
struct Metric {
  Eigen::Matrix<double, 6, 1> entries;  // xx, yy, zz, xy, xz, yz

  Point<3> operator*(const Point<3>& v) const {
    const auto& m = entries;
    return {m[0] * v[0] + m[3] * v[1] + m[4] * v[2], m[3] * v[0] + m[1] * v[1] + m[5] * v[2],
            m[4] * v[0] + m[5] * v[1] + m[2] * v[2]};
  }
  double squared(const Point<3>& v) const {
    const auto& m = entries;
    return v[0] * (m[0] * v[0] + 2 * (m[3] * v[1] + m[4] * v[2])) +
           v[1] * (m[1] * v[1] + 2 * m[5] * v[2]) + m[2] * v[2] * v[2];
  }
  double determinant() const {
    const auto& m = entries;
    return m[0] * (m[1] * m[2] - m[5] * m[5]) - m[3] * (m[3] * m[2] - m[5] * m[4]) +
           m[4] * (m[3] * m[5] - m[1] * m[4]);
  }
  // The sum over a cell's six edges, given the three from one corner.
  double squared_edges(const Point<3>& a, const Point<3>& b, const Point<3>& c) const {
    return 4 * (squared(a) + squared(b) + squared(c)) - squared(a + b + c);
  }
};

inline constexpr double kLeastGain = 1.02;     // of the worst quality, for an edit to be worth it
inline constexpr double kLeastQuality = 1e-9;  // Below it, rounding may decide a volume's sign.

struct Tetrahedron {
  Cell<3> corners;
  int ref;
  double quality;

  bool is_gone() const { return corners[0] < 0; }
};

// A facet of a *sheet*: a face of the boundary, by its ref, or a border between two cell refs,
// which has a negative number.
struct SheetFacet {
  Facet<3> corners;
  int sheet;
  std::vector<Point<3>> witnesses{};  // points of the first surface, which it must stay close to

  bool is_gone() const { return corners[0] < 0; }
};

struct Edit {
  std::vector<int> removed;
  std::vector<int> removed_facets;
  std::vector<Tetrahedron> added;
  std::vector<SheetFacet> added_facets;
  double quality = 0;  // the worst of the added cells

  void clear() {
    removed.clear();
    removed_facets.clear();
    added.clear();
    added_facets.clear();
    quality = 0;
  }
};

// The cell with that corner first, and the same orientation.
inline Cell<3> led_by(const Cell<3>& cell, int vertex) {
  const int at = (cell[1] == vertex) + 2 * (cell[2] == vertex) + 3 * (cell[3] == vertex);
  return {cell[at], cell[at ^ 1], cell[at ^ 2], cell[at ^ 3]};
}

inline bool has(const Cell<3>& cell, int v) {
  return (cell[0] == v) | (cell[1] == v) | (cell[2] == v) | (cell[3] == v);
}

inline bool has(const Facet<3>& facet, int v) {
  return (facet[0] == v) | (facet[1] == v) | (facet[2] == v);
}

template <class Corners>
Corners with_corner(Corners corners, int before, int after) {
  for (int& corner : corners) corner = corner == before ? after : corner;
  return corners;
}

class Tetrahedra {
 public:
  std::vector<Point<3>> points;
  std::vector<Metric> metrics;
  std::vector<char> is_fixed;
  std::vector<std::vector<int>> stars;  // the cells at each vertex
  std::vector<std::vector<int>> fans;   // and its facets
  std::vector<Tetrahedron> cells;
  std::vector<SheetFacet> facets;

  int vertex_count() const { return static_cast<int>(points.size()); }
  int cell_count() const { return static_cast<int>(cells.size() - free_cells_.size()); }

  int add(const Point<3>& point, const Metric& metric) {
    points.push_back(point);
    metrics.push_back(metric);
    is_fixed.push_back(false);
    stars.emplace_back().reserve(32);
    fans.emplace_back();
    return vertex_count() - 1;
  }
  void add(const Tetrahedron& cell) { insert(cell, cells, free_cells_, stars); }
  void add(SheetFacet facet) { insert(std::move(facet), facets, free_facets_, fans); }

  void apply(Edit& edit) {
    for (int k : edit.removed) remove(k, cells, free_cells_, stars);
    for (int f : edit.removed_facets) remove(f, facets, free_facets_, fans);
    for (const Tetrahedron& cell : edit.added) add(cell);
    for (SheetFacet& facet : edit.added_facets) add(std::move(facet));
  }

  bool has_edge(int a, int b) const {
    return std::ranges::any_of(stars[a], [&](int k) { return has(cells[k].corners, b); });
  }
  bool has_sheet_edge(int a, int b) const {
    return std::ranges::any_of(fans[a], [&](int f) { return has(facets[f].corners, b); });
  }

  void list_neighbours(int v, std::vector<int>& neighbours) {
    neighbours.clear();
    last_seen_.resize(points.size());
    last_seen_[v] = ++visit_;
    for (int k : stars[v])
      for (int other : cells[k].corners)
        if (std::exchange(last_seen_[other], visit_) != visit_) neighbours.push_back(other);
  }

  // The normal times twice the area.
  Point<3> area_vector(const Facet<3>& facet) const {
    return (points[facet[1]] - points[facet[0]]).cross(points[facet[2]] - points[facet[0]]);
  }

  Metric cell_metric(const Cell<3>& cell) const {
    return {0.25 * (metrics[cell[0]].entries + metrics[cell[1]].entries + metrics[cell[2]].entries +
                    metrics[cell[3]].entries)};
  }

  double squared_length(int a, int b) const {
    return Metric{metrics[a].entries + metrics[b].entries}.squared(points[b] - points[a]) / 2;
  }

  // The volume over the cubed root mean square of the edges, as Mmg has it: 1 for a cell that is
  // regular in the metric, 0 for one that is flat or inverted.
  double quality(const Cell<3>& cell) const {
    const Point<3> a = points[cell[1]] - points[cell[0]];
    const Point<3> b = points[cell[2]] - points[cell[0]];
    const Point<3> c = points[cell[3]] - points[cell[0]];
    const double determinant = a.cross(b).dot(c);
    if (determinant <= 0) return 0;
    const Metric m = cell_metric(cell);
    const double squares = m.squared_edges(a, b, c);
    return determinant * std::sqrt(432 * m.determinant() / (squares * squares * squares));
  }

  double worst_at(int v) const {
    double worst = 1;
    for (int k : stars[v]) worst = std::min(worst, cells[k].quality);
    return worst;
  }

 private:
  template <class Item>
  static void insert(Item item, std::vector<Item>& items, std::vector<int>& free,
                     std::vector<std::vector<int>>& lists) {
    if (free.empty()) {
      free.push_back(static_cast<int>(items.size()));
      items.emplace_back();
    }
    for (int v : item.corners) lists[v].push_back(free.back());
    items[free.back()] = std::move(item);
    free.pop_back();
  }

  template <class Item>
  static void remove(int number, std::vector<Item>& items, std::vector<int>& free,
                     std::vector<std::vector<int>>& lists) {
    for (int v : items[number].corners) {
      *std::ranges::find(lists[v], number) = lists[v].back();
      lists[v].pop_back();
    }
    items[number].corners[0] = -1;
    free.push_back(number);
  }

  std::vector<int> free_cells_;
  std::vector<int> free_facets_;
  std::vector<std::size_t> last_seen_;
  std::size_t visit_ = 0;
};

}  // namespace levity
