// The nearest point of a group of segments or triangles, through a tree of bounding boxes.
#pragma once

#include <limits>
#include <unsupported/Eigen/BVH>

#include "mesh/projection.hpp"

namespace levity {

// Plane geometry goes in with a third coordinate of zero.
template <int Corners>
class NearestSimplex {
  using Box = Eigen::AlignedBox<double, 3>;

 public:
  using Simplex = std::array<Point<3>, Corners>;
  struct Found {
    int simplex = -1;
    Point<Corners> weights = Point<Corners>::Unit(0);
  };

  // `groups` numbers each simplex's group from 0.
  NearestSimplex(std::vector<Simplex> simplices, std::span<const int> groups)
      : simplices_(std::move(simplices)) {
    std::vector<std::vector<int>> members;
    for (int k = 0; k < std::ssize(groups); ++k) {
      if (groups[k] >= std::ssize(members)) members.resize(groups[k] + 1);
      members[groups[k]].push_back(k);
    }
    trees_.resize(members.size());
    for (std::size_t group = 0; group < members.size(); ++group) {
      std::vector<Box> boxes;
      for (int k : members[group]) {
        Box& box = boxes.emplace_back();
        for (const auto& corner : simplices_[k]) box.extend(corner);
      }
      trees_[group].init(members[group].begin(), members[group].end(), boxes.begin(), boxes.end());
    }
  }

  Found find(const Point<3>& point, int group) const {
    Search search{simplices_, point};
    if (group < std::ssize(trees_)) search.descend(trees_[group], trees_[group].getRootIndex());
    if (search.best.simplex < 0) throw std::invalid_argument("a point's group has no simplex");
    return search.best;
  }

 private:
  using Tree = Eigen::KdBVH<double, 3, int>;

  // Depth first, the nearer box before the other. Eigen's own search allocates a queue for each
  // point.
  struct Search {
    const std::vector<Simplex>& simplices;
    const Point<3>& point;
    Found best{};
    double least = std::numeric_limits<double>::infinity();

    void descend(const Tree& tree, int node) {
      Tree::VolumeIterator box = nullptr, boxes_end = nullptr;
      Tree::ObjectIterator simplex = nullptr, simplices_end = nullptr;
      tree.getChildren(node, box, boxes_end, simplex, simplices_end);
      for (; simplex != simplices_end; ++simplex) consider(*simplex);
      std::array<std::pair<double, int>, 2> children{{{least, 0}, {least, 0}}};
      for (int i = 0; box != boxes_end; ++box)
        children[i++] = {tree.getVolume(*box).squaredExteriorDistance(point), *box};
      if (children[1].first < children[0].first) std::swap(children[0], children[1]);
      for (const auto& [distance, child] : children)
        if (distance < least) descend(tree, child);
    }

    void consider(int k) {
      const Point<Corners> weights = nearest_weights(simplices[k], point);
      const double distance = squared_distance(simplices[k], weights, point);
      if (distance < least) {
        least = distance;
        best = {k, weights};
      }
    }
  };

  std::vector<Simplex> simplices_;
  std::vector<Tree> trees_;
};

}  // namespace levity
