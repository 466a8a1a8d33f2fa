// What an edit may do to the boundary, and to the borders between cell refs.
#pragma once

#include "mesh/projection.hpp"
#include "remesh/tetrahedra.hpp"

namespace levity {

inline constexpr double kSliver = 0.1;  // a quality
inline constexpr int kCutSheet = 0;     // the surface that a level set has cut

struct SheetRules {
  double tolerance;      // how far a sheet may stray from where it was
  double crease_cosine;  // A sharper edge stays one,
  double cut_cosine;     // and this on the cut, which is rough.
  int frozen;            // the sheet that stays as it is

  // A true face is already as coarse as it may be, and gives way only to be rid of a sliver.
  double allowed(int sheet, double worst_quality) const {
    return sheet == kCutSheet || worst_quality < kSliver ? tolerance : tolerance / 8;
  }

  bool is_crease(const Tetrahedra& mesh, const SheetFacet& first, const SheetFacet& second) const {
    const Point<3> a = mesh.area_vector(first.corners);
    const Point<3> b = mesh.area_vector(second.corners);
    return a.dot(b) < (first.sheet == kCutSheet ? cut_cosine : crease_cosine) * a.norm() * b.norm();
  }
};

// Where a vertex may go. On a line, where sheets meet or one has a crease, that is towards `ends`.
struct Freedom {
  enum Kind { kNone, kAlongLine, kInSheet, kAny } kind;
  std::array<int, 2> ends{};

  bool lets_merge(const Tetrahedra& mesh, int v, int into) const {
    if (kind == kAlongLine) return into == ends[0] || into == ends[1];
    return kind == kAny || (kind == kInSheet && mesh.has_sheet_edge(v, into));
  }
};

inline Freedom freedom_of(const Tetrahedra& mesh, const SheetRules& rules, int v) {
  const auto& fan = mesh.fans[v];
  if (mesh.is_fixed[v]) return {Freedom::kNone};
  if (fan.empty()) return {Freedom::kAny};
  const auto is_line = [&](const SheetFacet& facet, int end) {
    int others = 0;
    for (int f : fan) {
      const SheetFacet& other = mesh.facets[f];
      if (&other == &facet || !has(other.corners, end)) continue;
      if (++others > 1 || other.sheet != facet.sheet) return true;
      if (&facet < &other && rules.is_crease(mesh, facet, other)) return true;
    }
    return others == 0;
  };
  Freedom freedom{Freedom::kAlongLine, {-1, -1}};
  auto& ends = freedom.ends;
  bool is_on_cut = false;
  for (int f : fan) {
    is_on_cut |= mesh.facets[f].sheet == kCutSheet;
    for (int end : mesh.facets[f].corners) {
      if (end == v || end == ends[0] || end == ends[1] || !is_line(mesh.facets[f], end)) continue;
      if (ends[1] >= 0) return {Freedom::kNone};
      ends[ends[0] >= 0] = end;
    }
  }
  if (ends[1] < 0) return {ends[0] < 0 ? Freedom::kInSheet : Freedom::kNone};
  const Point<3> in = mesh.points[v] - mesh.points[ends[0]];
  const Point<3> out = mesh.points[ends[1]] - mesh.points[v];
  const double least = is_on_cut ? rules.cut_cosine : rules.crease_cosine;
  return in.dot(out) < least * in.norm() * out.norm() ? Freedom{Freedom::kNone} : freedom;
}

// The shape of some facets, which those that replace them must keep. Every point that a sheet has
// lost stays with its nearest facet, so that errors cannot add up (Klein, Liebich and Straßer,
// 1996).
class Outline {
  static constexpr double kLeastCosine = 0.7;  // between a new facet and the mean of the old ones

  struct Side {
    int sheet;
    std::vector<Point<3>> witnesses;
    Point<3> normal = Point<3>::Zero();
    double least_cosine = kLeastCosine;
  };

 public:
  Outline(const Tetrahedra& mesh, std::span<const int> facets, const Point<3>& lost) : mesh_(mesh) {
    for (int f : facets) {
      const SheetFacet& facet = mesh.facets[f];
      if (side_of(facet) == sides_.end()) sides_.push_back({facet.sheet, {lost}});
      Side& side = *side_of(facet);
      side.normal += mesh.area_vector(facet.corners);
      side.witnesses.insert(side.witnesses.end(), facet.witnesses.begin(), facet.witnesses.end());
    }
    for (Side& side : sides_) side.normal.normalize();
    for (int f : facets) {
      Side& side = *side_of(mesh.facets[f]);
      side.least_cosine = std::clamp(cosine(side, mesh.facets[f]) - 1e-6, 0.0, side.least_cosine);
    }
  }

  // If so, the new facets get the witnesses.
  bool is_kept_by(std::vector<SheetFacet>& facets, const SheetRules& rules, double worst_quality) {
    for (SheetFacet& facet : facets) {
      const Side& side = *side_of(facet);
      if (!(cosine(side, facet) > side.least_cosine)) return false;
      facet.witnesses.clear();
    }
    for (const Side& side : sides_)
      for (const Point<3>& witness : side.witnesses)
        if (!hand_over(witness, side.sheet, facets, rules.allowed(side.sheet, worst_quality)))
          return false;
    return true;
  }

 private:
  std::vector<Side>::iterator side_of(const SheetFacet& facet) {
    return std::ranges::find(sides_, facet.sheet, &Side::sheet);
  }

  double cosine(const Side& side, const SheetFacet& facet) const {
    return side.normal.dot(mesh_.area_vector(facet.corners).normalized());
  }

  bool hand_over(const Point<3>& witness, int sheet, std::vector<SheetFacet>& facets,
                 double allowed) const {
    SheetFacet* nearest = nullptr;
    double least = allowed * allowed;
    for (SheetFacet& facet : facets) {
      if (facet.sheet != sheet) continue;
      const auto [a, b, c] = facet.corners;
      const std::array corners{mesh_.points[a], mesh_.points[b], mesh_.points[c]};
      const double gap = squared_distance(corners, nearest_weights(corners, witness), witness);
      if (gap < 1e-12 * allowed * allowed) return true;  // A plane needs no witnesses.
      if (gap >= least) continue;
      least = gap;
      nearest = &facet;
    }
    if (nearest) nearest->witnesses.push_back(witness);
    return nearest;
  }

  const Tetrahedra& mesh_;
  std::vector<Side> sides_;
};

}  // namespace levity
