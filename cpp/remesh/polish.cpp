#include "remesh/polish.hpp"

#include <map>
#include <numbers>

#include "remesh/merges.hpp"
#include "remesh/smoothing.hpp"
#include "remesh/splits.hpp"
#include "remesh/swaps.hpp"

namespace levity {
namespace {

// Qualities below which a cell is swapped, and its vertices are moved.
struct Goals {
  double to_swap;
  double to_move;
};
constexpr std::array<Goals, 5> kGoals{
    {{0.55, 0.75}, {0.5, 0.6}, {0.4, 0.45}, {0.3, 0.3}, {0.2, 0.2}}};
constexpr Goals kInPassing{0.4, 0.5};
constexpr double kLongest = 2;  // in the metric

// Each faces away from the lower ref.
void add_borders(Tetrahedra& mesh) {
  std::vector<char> is_mixed;
  for (const auto& star : mesh.stars)
    is_mixed.push_back(std::ranges::any_of(
        star, [&](int k) { return mesh.cells[k].ref != mesh.cells[star[0]].ref; }));
  std::map<std::pair<int, int>, int> sheets;
  for (const Tetrahedron& cell : mesh.cells)
    for (int tip : cell.corners) {
      const auto [_, p, q, r] = led_by(cell.corners, tip);
      if (!is_mixed[p] || !is_mixed[q] || !is_mixed[r]) continue;
      for (int k : mesh.stars[p]) {
        const Tetrahedron& other = mesh.cells[k];
        if (other.ref <= cell.ref || !has(other.corners, q) || !has(other.corners, r)) continue;
        // -1 stands for no sheet.
        const int unused = -2 - static_cast<int>(sheets.size());
        mesh.add(
            SheetFacet{{p, q, r}, sheets.insert({{cell.ref, other.ref}, unused}).first->second});
      }
    }
}

Tetrahedra editable(const PolishRequest& request) {
  const TaggedArrays& in = request.mesh;
  Tetrahedra mesh;
  for (std::size_t v = 0; 3 * v < in.points.size(); ++v) {
    const double* m = &request.metric[9 * v];
    mesh.add(Point<3>(&in.points[3 * v]), {{m[0], m[4], m[8], m[1], m[2], m[5]}});
  }
  for (std::size_t k = 0; k < in.cell_refs.size(); ++k) {
    Cell<3> corners;
    std::copy_n(&in.cells[4 * k], 4, corners.begin());
    mesh.add(Tetrahedron{corners, in.cell_refs[k], mesh.quality(corners)});
  }
  for (std::size_t f = 0; f < in.facet_refs.size(); ++f) {
    Facet<3> corners;
    std::copy_n(&in.facets[3 * f], 3, corners.begin());
    mesh.add(SheetFacet{corners, in.facet_refs[f]});
    for (int v : corners) mesh.is_fixed[v] |= in.facet_refs[f] == request.frozen_ref;
  }
  for (int v : request.fixed) mesh.is_fixed[v] = true;
  add_borders(mesh);
  return mesh;
}

Polished flattened(const Tetrahedra& mesh) {
  Polished result;
  TaggedArrays& out = result.mesh;
  for (const auto& point : mesh.points)
    out.points.insert(out.points.end(), &point[0], &point[0] + 3);
  for (const Metric& metric : mesh.metrics)
    for (int entry : {0, 3, 4, 3, 1, 5, 4, 5, 2}) result.metric.push_back(metric.entries[entry]);
  for (const Tetrahedron& cell : mesh.cells) {
    if (cell.is_gone()) continue;
    out.cells.insert(out.cells.end(), cell.corners.begin(), cell.corners.end());
    out.cell_refs.push_back(cell.ref);
    result.qualities.push_back(cell.quality);
  }
  for (const SheetFacet& facet : mesh.facets) {
    if (facet.is_gone() || facet.sheet < 0) continue;
    out.facets.insert(out.facets.end(), facet.corners.begin(), facet.corners.end());
    out.facet_refs.push_back(facet.sheet);
  }
  return result;
}

double cosine(double degrees) { return std::cos(degrees * std::numbers::pi / 180); }

}  // namespace

Polished polish(const PolishRequest& request) {
  Tetrahedra mesh = editable(request);
  const SheetRules rules{request.tolerance, cosine(request.crease_degrees),
                         cosine(request.cut_degrees), request.frozen_ref};
  Merger merger(mesh, rules);
  Splitter splitter(mesh, rules);
  Swapper swapper(mesh, rules);
  Smoother smoother(mesh, rules);
  const auto improve = [&](double shortest, const Goals& goals) {
    merger.sweep(shortest);
    swapper.sweep(goals.to_swap);
    smoother.sweep(goals.to_move);
  };

  // Where many edges are tiny, as in a cut, merging by stages leaves the vertices evenly spread.
  const int before = mesh.cell_count();
  merger.sweep(request.shortest / 4);
  if (mesh.cell_count() < 0.95 * before) {
    improve(request.shortest / 2, {0.2, 0});
    improve(request.shortest * 0.8, {0.3, 0.3});
  }
  // Cells that are halved again and again degenerate, unless they are mended on the way.
  for (int goal = mesh.cell_count(); goal < request.cells;) {
    goal = static_cast<int>(std::min(2.5 * goal, 1.0 * request.cells));
    splitter.run(0, goal);
    improve(request.shortest, kInPassing);
  }
  splitter.run(request.cells ? 0 : kLongest, request.cells ? request.cells : 2 * mesh.cell_count());
  for (int pass = 0; pass < std::ssize(kGoals); ++pass)
    improve(pass < 2 ? request.shortest : 0, kGoals[pass]);
  return flattened(mesh);
}

}  // namespace levity
