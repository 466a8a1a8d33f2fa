// Levity's own edits of tetrahedra, which spare Mmg its slowest work. They run on one thread, and
// on many pieces of a mesh at once.
#pragma once

#include "remesh/mmg.hpp"

namespace levity {

struct PolishRequest {
  TaggedArrays mesh;           // with its whole boundary, facing outwards
  std::vector<double> metric;  // a full tensor for each vertex
  std::vector<int> fixed;      // vertices
  int frozen_ref;              // of the facets that must stay as they are
  double tolerance;            // how far the boundary, or a border of cell refs, may stray
  double crease_degrees;       // A sharper edge stays one,
  double cut_degrees;          // and this among the facets with the ref 0.
  double shortest;             // Edges shorter than this in the metric are merged.
  int cells;                   // If the mesh has fewer, its longest edges are split.
};

struct Polished {
  TaggedArrays mesh;  // The vertices keep their numbers, though some fall out of use.
  std::vector<double> metric;
  std::vector<double> qualities;
};

Polished polish(const PolishRequest& request);

}  // namespace levity
