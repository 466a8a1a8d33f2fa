// How each vertex may move, or go, without changing the body or its tags.
#pragma once

#include "remesh/tetrahedra.hpp"

namespace levity {

// Whether two unit normals are those of one plane, up to rounding.
inline bool are_parallel(const Point<3>& first, const Point<3>& second) {
  return (first - second).squaredNorm() < 1e-20;
}

// The way that is barred: zero inside, the normal within a flat face, and nothing for a vertex
// that must stay, as on a curved face or between two cell refs.
using Freedoms = std::vector<std::optional<Point<3>>>;

inline Freedoms freedoms_of(const Tetrahedra& mesh, std::span<const int> fixed) {
  const Graph stars = mesh.stars();
  const Graph facet_stars = mesh.facet_stars();
  const auto barred_way = [&](int v) -> std::optional<Point<3>> {
    for (int k : stars[v])
      if (mesh.cell_refs[k] != mesh.cell_refs[stars[v][0]]) return {};
    const auto facets = facet_stars[v];
    if (facets.empty()) return Point<3>::Zero();
    const Point<3> normal = mesh.normal(mesh.facets[facets[0]]);
    for (int f : facets) {
      if (mesh.facet_refs[f] != mesh.facet_refs[facets[0]]) return {};
      if (!are_parallel(normal, mesh.normal(mesh.facets[f]))) return {};
    }
    return normal;
  };
  Freedoms freedoms = tabulate<std::optional<Point<3>>>(mesh.vertex_count(), barred_way);
  for (int v : fixed) freedoms[v].reset();
  return freedoms;
}

}  // namespace levity
