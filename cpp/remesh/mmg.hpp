// Remeshing by Mmg2d and Mmg3d.
//
// Mmg is not thread-safe, replaces the process's signal handlers, and may crash or hang: call
// this in a child process.
#pragma once

#include <stdexcept>
#include <vector>

namespace levity {

// Flat arrays, indexed from zero.
struct TaggedArrays {
  std::vector<double> points;
  std::vector<int> cells;
  std::vector<int> cell_refs;
  std::vector<int> facets;
  std::vector<int> facet_refs;
};

struct RemeshRequest {
  int dimension;
  TaggedArrays mesh;
  std::vector<double> metric;  // a length, or a full tensor, for each vertex
  std::vector<int> corners;    // vertices that must stay
  std::vector<int> ridges;     // in 3D, pairs of vertices: edges that must stay sharp
  double h_min;
  double h_max;
  double hausdorff;      // how far the boundary may stray from the curved surface
  double gradation;      // largest ratio of neighbouring lengths; <= 0 for no limit
  double ridge_degrees;  // sharper edges are found and kept; <= 0 to find none
  double cells;          // how many the metric is expected to give
  // The rest is for 3D alone.
  int frozen_ref = -1;    // of the facets that must stay as they are
  bool is_draft = false;  // without swaps and moves: several times faster, but with slivers
  bool is_thin = false;   // Edges may cross from boundary to boundary, and are not split for that.
};

struct RemeshFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

TaggedArrays remesh(const RemeshRequest& request);

}  // namespace levity
