#include "bindings/material.hpp"
#include "fem/ball_sums.hpp"
#include "fem/density.hpp"
#include "fem/evolution.hpp"
#include "fem/quadratic_forms.hpp"
#include "fem/sensitivity.hpp"
#include "fem/stress.hpp"
#include "fem/volume.hpp"

namespace levity::bindings {
namespace {

template <class Form>
void define_strain_form(py::module_& module, const char* name, Form form) {
  module.def(
      name,
      [form](const AnyMesh& any, const LamePair& lame, const Array<double>& displacement) {
        const View u = view(displacement, {any.vertex_count(), any.dimension()}, "displacement");
        return any.compute(
            [&, moduli = to_lame(lame)](const auto& mesh) { return form(mesh, moduli, u); });
      },
      "mesh"_a, "lame"_a, "displacement"_a);
}

void define_sensitivities(py::module_& module) {
  define_strain_form(module, "energy_density",
                     [](const auto&... given) { return energy_density(given...); });
  define_strain_form(module, "topological_derivative",
                     [](const auto&... given) { return topological_derivative(given...); });
  module.def(
      "vertex_means",
      [](const AnyMesh& any, const Array<double>& cell_values) {
        const View values = view(cell_values, {any.cell_count()}, "cell_values");
        return any.compute([&](const auto& mesh) { return vertex_means(mesh, values); });
      },
      "mesh"_a, "cell_values"_a);
}

void define_level_set(py::module_& module) {
  py::class_<Evolution>(module, "Evolution")
      .def(py::init([](const AnyMesh& any, double tau, double dt) {
             not_negative(tau, "tau");
             positive(dt, "dt");
             return any.visit([&](const auto& mesh) {
               return without_gil([&] { return std::make_unique<Evolution>(mesh, tau, dt); });
             });
           }),
           "mesh"_a, "tau"_a, "dt"_a)
      .def(
          "advance",
          [](Evolution& self, const Array<double>& phi, const Array<double>& derivative) {
            const View now = view(phi, {self.size()}, "phi");
            const View push = view(derivative, {self.size()}, "derivative");
            return to_array<double>(without_gil([&] { return self.advance(now, push); }));
          },
          "phi"_a, "derivative"_a);
  module.def(
      "meet_volume",
      [](const AnyMesh& any, const Array<double>& field, const Array<double>& lower,
         const Array<double>& upper, double volume, double least_shift, bool nodal) {
        const View values = any.vertex_field(field, "field");
        const View low = any.vertex_field(lower, "lower");
        const View high = any.vertex_field(upper, "upper");
        positive(volume, "volume");
        require(std::isfinite(least_shift), "least_shift must be finite");
        const auto rule = nodal ? Characteristic::kNodal : Characteristic::kCut;
        return any.compute([&](const auto& mesh) {
          return meet_volume(mesh, values, low, high, volume, least_shift, rule);
        });
      },
      "mesh"_a, "field"_a, "lower"_a, "upper"_a, "volume"_a, "least_shift"_a, "nodal"_a);
}

void define_density(py::module_& module) {
  py::class_<DensityStep>(module, "DensityStep")
      .def(py::init([](const AnyMesh& any, double gamma) {
             not_negative(gamma, "gamma");
             return any.visit([&](const auto& mesh) { return DensityStep(mesh, gamma); });
           }),
           "mesh"_a, "gamma"_a)
      .def(
          "perimeter_gradient",
          [](const DensityStep& self, const Array<double>& rho) {
            return to_array<double>(self.perimeter_gradient(view(rho, {self.size()}, "rho")));
          },
          "rho"_a)
      .def(
          "advance",
          [](const DensityStep& self, const Array<double>& rho, const Array<double>& gain,
             const Array<double>& lower, const Array<double>& upper, double volume) {
            const Shape shape{self.size()};
            const View now = view(rho, shape, "rho");
            const View push = view(gain, shape, "gain");
            const View low = view(lower, shape, "lower");
            const View high = view(upper, shape, "upper");
            require(std::ranges::min(now) >= 0, "rho must not be negative");
            positive(volume, "volume");
            return to_array<double>(
                without_gil([&] { return self.advance(now, push, low, high, volume); }));
          },
          "rho"_a, "gain"_a, "lower"_a, "upper"_a, "volume"_a);
}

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

void define_stress_sums(py::module_& module) {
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
      "stress_forces",
      [](const AnyMesh& any, const GivenMaterials& given, const Array<double>& cell_weights,
         const Array<double>& vertex_tensors) {
        const int dimension = any.dimension();
        const View weights = view(cell_weights, {any.cell_count()}, "weights");
        const View tensors =
            view(vertex_tensors, {any.vertex_count(), dimension * dimension}, "tensors");
        const Materials materials = to_materials(given, any.cell_count());
        return any.compute(
            [&](const auto& mesh) { return stress_forces(mesh, materials, weights, tensors); },
            {dimension});
      },
      "mesh"_a, "materials"_a, "weights"_a, "tensors"_a);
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

void define_fem(py::module_& module) {
  define_sensitivities(module);
  define_level_set(module);
  define_density(module);
  define_quadratic(module);
  define_stress_sums(module);
  define_quadratic_forms(module);
  module.def("ball_sums", &sum_over_balls, "mesh"_a, "field"_a, "nodes"_a, "centres"_a, "radius"_a,
             "finest"_a);
}

}  // namespace levity::bindings
