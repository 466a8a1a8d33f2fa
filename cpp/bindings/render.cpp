#include "bindings/arrays.hpp"
#include "render/raster.hpp"

namespace levity::bindings {

void define_render(py::module_& module) {
  module.def(
      "rasterize",
      [](const Array<double>& points, const Array<int>& triangles, int width, int height) {
        const auto corners = to_points<3>(points);
        const auto faces =
            to_rows<Facet<3>>(indices(triangles, {kAny, 3}, corners.size(), "triangles"));
        require(std::min(width, height) >= 1 && std::max(width, height) <= 8192,
                "width and height must lie between 1 and 8192");
        Raster raster = without_gil([&] { return rasterize(corners, faces, width, height); });
        return std::pair(to_array<int>(std::move(raster.triangle), {width}),
                         to_array<float>(std::move(raster.weights), {width, 3}));
      },
      "points"_a, "triangles"_a, "width"_a, "height"_a);
}

}  // namespace levity::bindings
