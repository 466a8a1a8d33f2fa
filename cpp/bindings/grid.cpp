#include "grid/grid.hpp"

#include "bindings/arrays.hpp"
#include "grid/distance.hpp"
#include "grid/leaning.hpp"
#include "grid/regression.hpp"
#include "grid/volume.hpp"
#include "mesh/locator.hpp"

namespace levity::bindings {
namespace {

Grid make_grid(const Grid::Place& counts, const std::array<double, 3>& spacing) {
  require(std::ranges::min(counts) >= 1 && 1.0 * counts[0] * counts[1] * counts[2] <= kMaxRows,
          "counts is out of range");
  for (double length : spacing) positive(length, "spacing");
  return {counts, spacing};
}

template <class T>
std::span<const T> field(const Grid& grid, const Array<T>& values, const char* name) {
  return view(values, {grid.counts[0], grid.counts[1], grid.counts[2]}, name);
}

View weight_field(const Grid& grid, const Array<double>& weights) {
  const View values = field(grid, weights, "weights");
  require(std::ranges::min(values) > 0, "weights must be positive");
  return values;
}

// Runs work() without the GIL, and returns its result in the grid's shape.
template <class T = double, class Work>
Array<T> compute(const Grid& grid, const Work& work) {
  return to_array<T>(without_gil(work), {grid.counts[1], grid.counts[2]});
}

Array<double> sample(const Grid& grid, const Array<double>& given, const Array<double>& places) {
  const View values = field(grid, given, "values");
  const View points = view(places, {kAny, 3}, "places");
  return to_array<double>(without_gil([&] {
    return tabulate<double>(static_cast<int>(points.size() / 3), [&](int i) {
      return interpolate(grid, values, &points[std::size_t{3} * i]);
    });
  }));
}

Array<double> diffuse(const Grid& grid, const Array<double>& given, double time) {
  const View values = field(grid, given, "values");
  const double finest = std::ranges::min(grid.spacing);
  require(not_negative(time, "time") < 1e6 * finest * finest, "time is too long for the spacing");
  return compute(grid, [&] { return diffused(grid, values, time); });
}

Array<double> distance(const Grid& grid, const Array<double>& given, double inward,
                       double outward) {
  const View values = field(grid, given, "values");
  const double reach = std::max(positive(inward, "inward"), positive(outward, "outward"));
  require(reach < 1e4 * std::ranges::min(grid.spacing), "the reach is too long for the spacing");
  return compute(grid, [&] { return signed_distance(grid, values, inward, outward); });
}

Array<double> stamp(const Grid& grid, const Array<double>& given, const Array<double>& places,
                    const Array<double>& radii, double reach) {
  const View start = field(grid, given, "values");
  const View centres = view(places, {kAny, 3}, "places");
  const View sizes = view(radii, {places.shape(0)}, "radii");
  positive(reach, "reach");
  return compute(grid, [&] {
    Values values(start.begin(), start.end());
    stamp_balls(grid, centres, sizes, reach, values);
    return values;
  });
}

Array<double> fit_along_rays(const Grid& grid, const Array<double>& given,
                             const Array<double>& weights, bool with_peak) {
  const View values = field(grid, given, "values");
  const View masses = weight_field(grid, weights);
  return compute(grid, [&] { return fit_rays(grid, values, masses, with_peak); });
}

Array<double> fit_leaning(const Grid& grid, const Array<double>& given,
                          const Array<double>& weights, const Array<double>& solidity,
                          const Array<bool>& usable) {
  const View values = field(grid, given, "values");
  const View masses = weight_field(grid, weights);
  const View ranks = field(grid, solidity, "solidity");
  const auto mask = field(grid, usable, "usable");
  return compute(
      grid, [&] { return fit_forest(grid, values, masses, leaning_parents(grid, ranks, mask)); });
}

double shift(const Grid& grid, const Array<double>& given, const Array<double>& lower,
             const Array<double>& upper, const Array<double>& node_volumes, double volume,
             double most, double least_span) {
  const View values = field(grid, given, "values");
  const View low = field(grid, lower, "lower");
  const View high = field(grid, upper, "upper");
  const View sizes = field(grid, node_volumes, "node_volumes");
  positive(volume, "volume");
  positive(most, "most");
  positive(least_span, "least_span");
  return without_gil(
      [&] { return volume_shift(grid, values, low, high, sizes, volume, most, least_span); });
}

py::tuple locate(const AnyMesh& any, const Array<double>& given) {
  return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) -> py::tuple {
    const auto points = to_points<Dim>(given);
    std::vector<int> cells(points.size());
    std::vector<Point<Dim + 1>> weights(points.size());
    without_gil([&] {
      const Locator<Dim> locator(mesh);
      for_each(static_cast<int>(points.size()), [&](int i) {
        const Location<Dim> found = locator.locate(points[i]);
        cells[i] = found.cell;
        weights[i] = found.weights;
      });
    });
    return py::make_tuple(to_array<int>(std::move(cells)),
                          to_array<double>(std::move(weights), {Dim + 1}));
  });
}

}  // namespace

void define_grid(py::module_& module) {
  py::class_<Grid>(module, "Grid")
      .def(py::init(&make_grid), "counts"_a, "spacing"_a)
      .def("sample", &sample, "values"_a, "places"_a)
      .def("diffuse", &diffuse, "values"_a, "time"_a)
      .def("signed_distance", &distance, "values"_a, "inward"_a, "outward"_a)
      .def("stamp_balls", &stamp, "values"_a, "places"_a, "radii"_a, "reach"_a)
      .def("fit_rays", &fit_along_rays, "values"_a, "weights"_a, "with_peak"_a)
      .def("fit_leaning", &fit_leaning, "values"_a, "weights"_a, "solidity"_a, "usable"_a)
      .def("volume_shift", &shift, "values"_a, "lower"_a, "upper"_a, "node_volumes"_a, "volume"_a,
           "most"_a, "least_span"_a);
  module.def("locate", &locate, "mesh"_a, "points"_a);
}

}  // namespace levity::bindings
