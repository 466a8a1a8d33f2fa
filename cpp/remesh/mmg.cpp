#include "remesh/mmg.hpp"

#include <mmg/mmg2d/libmmg2d.h>
#include <mmg/mmg3d/libmmg3d.h>

#include <algorithm>
#include <string>
#include <type_traits>

namespace levity {
namespace {

static_assert(std::is_same_v<MMG5_int, int>, "Mmg must be built with 32-bit indices");

// Mmg2d's and Mmg3d's names for the same things.
#define LEVITY_MMG_NAMES(PREFIX)                                      \
  static constexpr auto init = PREFIX##_Init_mesh;                    \
  static constexpr auto release = PREFIX##_Free_all;                  \
  static constexpr auto set_vertices = PREFIX##_Set_vertices;         \
  static constexpr auto get_vertices = PREFIX##_Get_vertices;         \
  static constexpr auto set_corner = PREFIX##_Set_corner;             \
  static constexpr auto set_required = PREFIX##_Set_requiredVertex;   \
  static constexpr auto set_metric_size = PREFIX##_Set_solSize;       \
  static constexpr auto set_lengths = PREFIX##_Set_scalarSols;        \
  static constexpr auto set_tensors = PREFIX##_Set_tensorSols;        \
  static constexpr auto set_integer = PREFIX##_Set_iparameter;        \
  static constexpr auto set_real = PREFIX##_Set_dparameter;           \
  static constexpr int verbose = PREFIX##_IPARAM_verbose;             \
  static constexpr int angle = PREFIX##_IPARAM_angle;                 \
  static constexpr int keep_given_sizes = PREFIX##_IPARAM_nosizreq;   \
  static constexpr int h_min = PREFIX##_DPARAM_hmin;                  \
  static constexpr int h_max = PREFIX##_DPARAM_hmax;                  \
  static constexpr int hausdorff = PREFIX##_DPARAM_hausd;             \
  static constexpr int gradation = PREFIX##_DPARAM_hgrad;             \
  static constexpr int required_gradation = PREFIX##_DPARAM_hgradreq; \
  static constexpr int ridge_degrees = PREFIX##_DPARAM_angleDetection;

template <int Dim>
struct Names;
template <>
struct Names<2> {
  LEVITY_MMG_NAMES(MMG2D)
};
template <>
struct Names<3> {
  LEVITY_MMG_NAMES(MMG3D)
};

void check(int status) {
  if (status != 1) throw RemeshFailure("Mmg refused its input");
}

std::vector<int> shifted(std::vector<int> indices, int by) {
  for (int& index : indices) index += by;
  return indices;
}

template <class T>
int count(const std::vector<T>& items) {
  return static_cast<int>(items.size());
}

template <int Dim>
class Session {
  using Mmg = Names<Dim>;

 public:
  Session() {
    check(
        Mmg::init(MMG5_ARG_start, MMG5_ARG_ppMesh, &mesh_, MMG5_ARG_ppMet, &metric_, MMG5_ARG_end));
    Mmg::set_integer(mesh_, metric_, Mmg::verbose, -1);
  }
  Session(const Session&) = delete;
  ~Session() {
    Mmg::release(MMG5_ARG_start, MMG5_ARG_ppMesh, &mesh_, MMG5_ARG_ppMet, &metric_, MMG5_ARG_end);
  }

  TaggedArrays run(const RemeshRequest& request) {
    const std::size_t most_memory = mesh_->memMax;
    if constexpr (Dim == 3) size_tables(request);
    set_mesh(request);
    if constexpr (Dim == 3) mesh_->memMax = most_memory;  // The tables may still grow.
    set_metric(request.metric, count(request.mesh.points) / Dim);
    set_options(request);
    // Even a "low failure" is refused: it can leave the points scaled to the unit box.
    const int status = Dim == 2 ? MMG2D_mmg2dlib(mesh_, metric_) : MMG3D_mmg3dlib(mesh_, metric_);
    if (status != MMG5_SUCCESS)
      throw RemeshFailure("Mmg ended with status " + std::to_string(status));
    return get_mesh();
  }

 private:
  // Mmg3d starts with tables for six million cells, 340 MB, unless its memory limit is too low for
  // them. Of what lies above 38 MB it then gives half to tables of some 135 bytes a cell.
  void size_tables(const RemeshRequest& request) {
    const double cells = 2 * std::max<double>(request.cells, count(request.mesh.cell_refs));
    const double megabytes = std::min(50 + 2 * 135e-6 * cells, 1e6);
    check(MMG3D_Set_iparameter(mesh_, metric_, MMG3D_IPARAM_mem, static_cast<int>(megabytes)));
  }

  void set_mesh(const RemeshRequest& request) {
    TaggedArrays in = request.mesh;
    auto cells = shifted(in.cells, 1);
    auto facets = shifted(in.facets, 1);
    const int vertices = count(in.points) / Dim;
    const int ridges = count(request.ridges) / 2;
    const int cell_count = count(in.cell_refs);
    const int facet_count = count(in.facet_refs);
    check(Dim == 2 ? MMG2D_Set_meshSize(mesh_, vertices, cell_count, 0, facet_count)
                   : MMG3D_Set_meshSize(mesh_, vertices, cell_count, 0, facet_count, 0, ridges));
    check(Mmg::set_vertices(mesh_, in.points.data(), nullptr));
    if constexpr (Dim == 2) {
      check(MMG2D_Set_triangles(mesh_, cells.data(), in.cell_refs.data()));
      check(MMG2D_Set_edges(mesh_, facets.data(), in.facet_refs.data()));
    } else {
      check(MMG3D_Set_tetrahedra(mesh_, cells.data(), in.cell_refs.data()));
      check(MMG3D_Set_triangles(mesh_, facets.data(), in.facet_refs.data()));
      for (int k = 0; k < facet_count; ++k)
        if (in.facet_refs[k] == request.frozen_ref) check(MMG3D_Set_requiredTriangle(mesh_, k + 1));
      for (int k = 0; k < ridges; ++k) {
        const int from = request.ridges[2 * k] + 1;
        const int to = request.ridges[2 * k + 1] + 1;
        check(MMG3D_Set_edge(mesh_, from, to, 0, k + 1));
        check(MMG3D_Set_ridge(mesh_, k + 1));
      }
    }
    for (int corner : request.corners) {
      check(Mmg::set_corner(mesh_, corner + 1));
      check(Mmg::set_required(mesh_, corner + 1));
    }
  }

  void set_metric(std::vector<double> metric, int vertices) {
    const bool isotropic = count(metric) == vertices;
    check(Mmg::set_metric_size(mesh_, metric_, MMG5_Vertex, vertices,
                               isotropic ? MMG5_Scalar : MMG5_Tensor));
    if (isotropic) return check(Mmg::set_lengths(metric_, metric.data()));
    std::vector<double> upper;  // The API's order is 11, 12, 13, 22, 23, 33, unlike .sol files.
    for (int v = 0; v < vertices; ++v)
      for (int i = 0; i < Dim; ++i)
        for (int j = i; j < Dim; ++j) upper.push_back(metric[(std::size_t{Dim} * v + i) * Dim + j]);
    check(Mmg::set_tensors(metric_, upper.data()));
  }

  void set_options(const RemeshRequest& request) {
    const auto set = [&](int name, double value) {
      check(Mmg::set_real(mesh_, metric_, name, value));
    };
    set(Mmg::h_min, request.h_min);
    set(Mmg::h_max, request.h_max);
    set(Mmg::hausdorff, request.hausdorff);
    set(Mmg::gradation, request.gradation > 0 ? request.gradation : -1);
    set(Mmg::required_gradation, -1);
    // Mmg would press slivers against a frozen edge that is too long for the given metric.
    check(Mmg::set_integer(mesh_, metric_, Mmg::keep_given_sizes, request.frozen_ref < 0));
    check(Mmg::set_integer(mesh_, metric_, Mmg::angle, request.ridge_degrees > 0));
    if (request.ridge_degrees > 0) set(Mmg::ridge_degrees, request.ridge_degrees);
    if constexpr (Dim == 3) {
      check(Mmg::set_integer(mesh_, metric_, MMG3D_IPARAM_nomove, request.is_draft));
      check(Mmg::set_integer(mesh_, metric_, MMG3D_IPARAM_noswap, request.is_draft));
      if (request.is_thin) check(Mmg::set_integer(mesh_, metric_, MMG3D_IPARAM_nofem, 1));
    }
  }

  TaggedArrays get_mesh() {
    int vertices = 0;
    int cells = 0;
    int facets = 0;
    int unused = 0;
    check(Dim == 2
              ? MMG2D_Get_meshSize(mesh_, &vertices, &cells, &unused, &facets)
              : MMG3D_Get_meshSize(mesh_, &vertices, &cells, &unused, &facets, &unused, &unused));
    TaggedArrays out{std::vector<double>(Dim * vertices), std::vector<int>((Dim + 1) * cells),
                     std::vector<int>(cells), std::vector<int>(Dim * facets),
                     std::vector<int>(facets)};
    check(Mmg::get_vertices(mesh_, out.points.data(), nullptr, nullptr, nullptr));
    if constexpr (Dim == 2) {
      check(MMG2D_Get_triangles(mesh_, out.cells.data(), out.cell_refs.data(), nullptr));
      check(MMG2D_Get_edges(mesh_, out.facets.data(), out.facet_refs.data(), nullptr, nullptr));
    } else {
      check(MMG3D_Get_tetrahedra(mesh_, out.cells.data(), out.cell_refs.data(), nullptr));
      check(MMG3D_Get_triangles(mesh_, out.facets.data(), out.facet_refs.data(), nullptr));
    }
    out.cells = shifted(std::move(out.cells), -1);
    out.facets = shifted(std::move(out.facets), -1);
    return out;
  }

  MMG5_pMesh mesh_ = nullptr;
  MMG5_pSol metric_ = nullptr;
};

}  // namespace

TaggedArrays remesh(const RemeshRequest& request) {
  return request.dimension == 2 ? Session<2>().run(request) : Session<3>().run(request);
}

}  // namespace levity
