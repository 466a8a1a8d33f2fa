#include "bindings/material.hpp"
#include "fem/density.hpp"
#include "fem/evolution.hpp"
#include "fem/sensitivity.hpp"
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

}  // namespace

void define_fem(py::module_& module) {
  define_sensitivities(module);
  define_level_set(module);
  define_density(module);
}

}  // namespace levity::bindings
