#include "fem/stress.hpp"

#include "bindings/material.hpp"
#include "fem/ball_sums.hpp"
#include "fem/quadratic_forms.hpp"

namespace levity::bindings {
namespace {

void define_quadratic(py::module_& module) {
  module.def(
      "quadratic_nodes",
      [](const AnyMesh& any) {
        return any.visit([]<int Dim>(const Mesh<Dim>& mesh) {
          const auto space = without_gil([&] { return QuadraticSpace<Dim>(mesh); });
          return std::pair(to_array<int>(space.node_ends, {2}),
                           to_array<int>(space.cells(), {space.kNodes}));
        });
      },
      "mesh"_a);
  module.def(
      "quadratic_stresses",
      [](const AnyMesh& any, const GivenMaterials& given, const Array<double>& displacement) {
        return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
          const QuadraticSpace<Dim> space(mesh);
          const View u = view(displacement, {space.node_cells().rows(), Dim}, "displacement");
          const Materials materials = to_materials(given, mesh.cell_count());
          return to_array<double>(without_gil([&] { return nodal_stresses(space, materials, u); }),
                                  {Dim, Dim});
        });
      },
      "mesh"_a, "materials"_a, "displacement"_a);
}

void define_linear(py::module_& module) {
  module.def(
      "stress_sums",
      [](const AnyMesh& any, const GivenMaterials& given, const Array<double>& cell_weights,
         const Array<double>& displacement) {
        const int dimension = any.dimension();
        const View weights = view(cell_weights, {any.cell_count()}, "weights");
        const View u = view(displacement, {any.vertex_count(), dimension}, "displacement");
        const Materials materials = to_materials(given, any.cell_count());
        return any.compute(
            [&](const auto& mesh) { return stress_sums(mesh, materials, weights, u); },
            {dimension * dimension});
      },
      "mesh"_a, "materials"_a, "weights"_a, "displacement"_a);
  module.def(
      "von_mises_squares",
      [](const AnyMesh& any, const GivenMaterials& given, double across,
         const Array<double>& displacement) {
        require(std::isfinite(across), "across must be finite");
        const View u = view(displacement, {any.vertex_count(), any.dimension()}, "displacement");
        const Materials materials = to_materials(given, any.cell_count());
        return any.compute(
            [&](const auto& mesh) { return von_mises_squares(mesh, materials, across, u); });
      },
      "mesh"_a, "materials"_a, "across"_a, "displacement"_a);
  module.def(
      "von_mises_gradient",
      [](const AnyMesh& any, const GivenMaterials& given, double across,
         const Array<double>& displacement, const Array<double>& cell_factors) {
        require(std::isfinite(across), "across must be finite");
        const View u = view(displacement, {any.vertex_count(), any.dimension()}, "displacement");
        const View factors = view(cell_factors, {any.cell_count()}, "factors");
        const Materials materials = to_materials(given, any.cell_count());
        return any.compute(
            [&](const auto& mesh) {
              return von_mises_gradient(mesh, materials, across, u, factors);
            },
            {any.dimension()});
      },
      "mesh"_a, "materials"_a, "across"_a, "displacement"_a, "factors"_a);
}

py::tuple compressed_rows(const Matrix<1>& matrix) {
  const Values values(matrix.data(0), matrix.data(matrix.pattern.offsets.back()));
  return py::make_tuple(to_array<double>(values), to_array<int>(matrix.pattern.items),
                        to_array<int>(matrix.pattern.offsets));
}

void define_quadratic_forms(py::module_& module) {
  module.def(
      "mass_matrix",
      [](const AnyMesh& any, const Array<double>& cell_densities) {
        const View densities = view(cell_densities, {any.cell_count()}, "densities");
        return compressed_rows(any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
          return without_gil([&] { return mass_matrix(QuadraticSpace<Dim>(mesh), densities); });
        }));
      },
      "mesh"_a, "densities"_a);
  module.def(
      "geometric_stiffness",
      [](const AnyMesh& any, const GivenMaterials& given, const Array<double>& displacement) {
        return compressed_rows(any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
          const QuadraticSpace<Dim> space(mesh);
          const View u = view(displacement, {space.node_cells().rows(), Dim}, "displacement");
          const Materials materials = to_materials(given, mesh.cell_count());
          return without_gil([&] { return geometric_stiffness(space, materials, u); });
        }));
      },
      "mesh"_a, "materials"_a, "displacement"_a);
}

Array<double> sum_over_balls(const AnyMesh& any, const Array<double>& given,
                             const Array<int>& given_nodes, const Array<double>& given_centres,
                             double radius, double finest) {
  require(positive(radius, "radius") <= 100 * positive(finest, "finest"), "finest is too small");
  return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
    const QuadraticSpace<Dim> space(mesh);
    const View field = view(given, {space.node_cells().rows(), kAny}, "field");
    const int columns = static_cast<int>(given.shape(1));
    require(columns > 0, "field must have a column");
    const auto centres = to_points<Dim>(given_centres);
    const auto nodes = indices(given_nodes, {std::ssize(centres)}, given.shape(0), "nodes");
    return to_array<double>(
        without_gil(
            [&] { return ball_sums(space, field, columns, nodes, centres, radius, finest); }),
        {columns});
  });
}

}  // namespace

void define_stress(py::module_& module) {
  define_quadratic(module);
  define_linear(module);
  define_quadratic_forms(module);
  module.def("ball_sums", &sum_over_balls, "mesh"_a, "field"_a, "nodes"_a, "centres"_a, "radius"_a,
             "finest"_a);
}

}  // namespace levity::bindings
