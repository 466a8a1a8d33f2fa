#include <Eigen/Cholesky>

#include "bindings/arrays.hpp"
#include "mesh/nearest.hpp"
#include "remesh/mmg.hpp"
#include "remesh/polish.hpp"
#include "remesh/transfer.hpp"

namespace levity::bindings {
namespace {

template <class T>
std::vector<T> copied(std::span<const T> values) {
  return {values.begin(), values.end()};
}

template <int Dim>
Values checked_metric(const Array<double>& metric, int vertices) {
  if (metric.ndim() == 1) {
    const View lengths = view(metric, {vertices}, "metric");
    require(std::ranges::min(lengths) > 0, "the metric's lengths must be positive");
    return copied(lengths);
  }
  const View tensors = view(metric, {vertices, Dim, Dim}, "metric");
  for (const auto& tensor : to_rows<Tensor<Dim>>(tensors))
    require(tensor.llt().info() == Eigen::Success, "the metric must be positive definite");
  return copied(tensors);
}

// Each of the lists must name different corners of one cell.
void require_in_cells(const AnyMesh& any, std::span<const int> lists, int width,
                      const char* fault) {
  any.visit([&](const auto& mesh) {
    for (std::size_t first = 0; first < lists.size(); first += width) {
      const auto list = lists.subspan(first, width);
      const auto holds_all = [&](int k) {
        return std::ranges::all_of(list, [&](int v) {
          return contains(mesh.cells[k], v) && std::ranges::count(list, v) == 1;
        });
      };
      if (std::ranges::none_of(mesh.vertex_cells[list[0]], holds_all)) throw py::value_error(fault);
    }
  });
}

TaggedArrays tagged(const AnyMesh& any, const Array<int>& cell_refs, const Array<int>& facets,
                    const Array<int>& facet_refs) {
  TaggedArrays arrays;
  arrays.cell_refs = copied(view(cell_refs, {any.cell_count()}, "cell_refs"));
  arrays.facets = copied(indices(facets, {kAny, any.dimension()}, any.vertex_count(), "facets"));
  arrays.facet_refs = copied(indices(facet_refs, {facets.shape(0)}, kMaxRows, "facet_refs"));
  require_in_cells(any, arrays.facets, any.dimension(), "a facet belongs to no cell");
  any.visit([&](const auto& mesh) {
    arrays.points = to_rows<double>(std::span(mesh.points));
    arrays.cells = to_rows<int>(std::span(mesh.cells));
  });
  return arrays;
}

py::tuple to_tuple(TaggedArrays arrays, int dim) {
  return py::make_tuple(
      to_array<double>(std::move(arrays.points), {dim}),
      to_array<int>(std::move(arrays.cells), {dim + 1}), to_array<int>(std::move(arrays.cell_refs)),
      to_array<int>(std::move(arrays.facets), {dim}), to_array<int>(std::move(arrays.facet_refs)));
}

py::tuple run_mmg(const AnyMesh& any, const Array<int>& cell_refs, const Array<int>& facets,
                  const Array<int>& facet_refs, const Array<double>& metric,
                  const Array<int>& corners, const Array<int>& ridges, double h_min, double h_max,
                  double hausdorff, double gradation, double ridge_degrees, double cells,
                  int frozen_ref, bool is_draft, bool is_thin) {
  const int dim = any.dimension();
  const int vertices = any.vertex_count();
  const RemeshRequest request{dim,
                              tagged(any, cell_refs, facets, facet_refs),
                              (dim == 2 ? checked_metric<2> : checked_metric<3>)(metric, vertices),
                              copied(indices(corners, {kAny}, vertices, "corners")),
                              copied(indices(ridges, {kAny, 2}, vertices, "ridges")),
                              positive(h_min, "h_min"),
                              positive(h_max, "h_max"),
                              positive(hausdorff, "hausdorff"),
                              not_negative(gradation, "gradation"),
                              not_negative(ridge_degrees, "ridge_degrees"),
                              positive(cells, "cells"),
                              frozen_ref,
                              is_draft,
                              is_thin};
  require_in_cells(any, request.ridges, 2, "a ridge belongs to no cell");
  return to_tuple(without_gil([&] { return remesh(request); }), dim);
}

py::tuple polished(const AnyMesh& any, const Array<int>& cell_refs, const Array<int>& facets,
                   const Array<int>& facet_refs, const Array<double>& metric,
                   const Array<int>& fixed, int frozen_ref, double tolerance, double crease_degrees,
                   double cut_degrees, double shortest, int cells) {
  require(any.dimension() == 3, "only tetrahedra are polished");
  require(metric.ndim() == 3, "the metric must have a tensor at each vertex");
  require(cells >= 0 && cells <= kMaxRows, "cells is out of range");
  const PolishRequest request{tagged(any, cell_refs, facets, facet_refs),
                              checked_metric<3>(metric, any.vertex_count()),
                              copied(indices(fixed, {kAny}, any.vertex_count(), "fixed")),
                              frozen_ref,
                              positive(tolerance, "tolerance"),
                              positive(crease_degrees, "crease_degrees"),
                              positive(cut_degrees, "cut_degrees"),
                              not_negative(shortest, "shortest"),
                              cells};
  Polished result = without_gil([&] { return polish(request); });
  return py::make_tuple(to_tuple(std::move(result.mesh), 3),
                        to_array<double>(std::move(result.metric), {3, 3}),
                        to_array<double>(std::move(result.qualities)));
}

Array<double> transfer_field(const AnyMesh& any, const Array<double>& field,
                             const Array<double>& points) {
  const View values = view(field, {any.vertex_count(), kAny}, "field");
  const int width = static_cast<int>(field.shape(1));
  require(width > 0, "field must have a column");
  return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
    const auto targets = to_points<Dim>(points);
    return to_array<double>(without_gil([&] { return transfer(mesh, values, width, targets); }),
                            {width});
  });
}

template <int Corners>
py::tuple nearest_among(const Array<double>& corners, const Array<int>& groups,
                        const Array<double>& points, const Array<int>& point_groups) {
  using Search = NearestSimplex<Corners>;
  auto simplices = to_rows<typename Search::Simplex>(view(corners, {kAny, Corners, 3}, "corners"));
  const auto targets = to_points<3>(points);
  const py::ssize_t count = std::ssize(simplices);
  const auto own = indices(groups, {count}, count, "groups");
  const auto wanted = indices(point_groups, {std::ssize(targets)}, count, "point_groups");
  std::vector<int> numbers(targets.size());
  std::vector<Point<Corners>> weights(targets.size());
  without_gil([&] {
    const Search search(std::move(simplices), own);
    for_each(static_cast<int>(targets.size()), [&](int i) {
      const auto found = search.find(targets[i], wanted[i]);
      numbers[i] = found.simplex;
      weights[i] = found.weights;
    });
  });
  return py::make_tuple(to_array<int>(std::move(numbers)),
                        to_array<double>(std::move(weights), {Corners}));
}

py::tuple nearest_simplices(const Array<double>& corners, const Array<int>& groups,
                            const Array<double>& points, const Array<int>& point_groups) {
  const bool segments = corners.ndim() == 3 && corners.shape(1) == 2;
  return (segments ? nearest_among<2> : nearest_among<3>)(corners, groups, points, point_groups);
}

}  // namespace

void define_remesh(py::module_& module) {
  py::register_exception<RemeshFailure>(module, "RemeshFailure", PyExc_RuntimeError);
  module.def("run_mmg", &run_mmg, "mesh"_a, "cell_refs"_a, "facets"_a, "facet_refs"_a, "metric"_a,
             "corners"_a, "ridges"_a, "h_min"_a, "h_max"_a, "hausdorff"_a, "gradation"_a,
             "ridge_degrees"_a, "cells"_a, "frozen_ref"_a = -1, "is_draft"_a = false,
             "is_thin"_a = false);
  module.def("polish", &polished, "mesh"_a, "cell_refs"_a, "facets"_a, "facet_refs"_a, "metric"_a,
             "fixed"_a, "frozen_ref"_a, "tolerance"_a, "crease_degrees"_a, "cut_degrees"_a,
             "shortest"_a, "cells"_a);
  module.def("nearest_simplices", &nearest_simplices, "corners"_a, "groups"_a, "points"_a,
             "point_groups"_a);
  module.def("transfer", &transfer_field, "mesh"_a, "field"_a, "points"_a);
}

}  // namespace levity::bindings
