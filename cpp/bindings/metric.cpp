#include "bindings/material.hpp"
#include "metric/size_field.hpp"
#include "metric/strain_error.hpp"

namespace levity::bindings {
namespace {

struct AnySizeField {
  std::variant<SizeField<2>, SizeField<3>> held;

  template <class Use>
  auto visit(const Use& use) const {
    const py::gil_scoped_release released;
    return std::visit(use, held);
  }
};

AnySizeField make_size_field(const AnyMesh& any, const Array<double>& field,
                             const Array<double>& sizes, double h_min, double h_max,
                             double max_stretch) {
  const View values = any.vertex_field(field, "field");
  const View given = any.vertex_field(sizes, "sizes");
  require(positive(h_min, "h_min") <= positive(h_max, "h_max"), "h_min must not exceed h_max");
  require(positive(max_stretch, "max_stretch") >= 1, "max_stretch must be at least 1");
  const py::gil_scoped_release released;
  return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
    return AnySizeField{SizeField<Dim>(mesh, values, given, {h_min, h_max, max_stretch})};
  });
}

}  // namespace

void define_metric(py::module_& module) {
  module.def(
      "recovered_gradients",
      [](const AnyMesh& any, const Array<double>& field) {
        const View values = any.vertex_field(field, "field");
        return any.compute([&](const auto& mesh) { return recovered_gradients(mesh, values); },
                           {any.dimension()});
      },
      "mesh"_a, "field"_a);
  module.def(
      "error_estimates",
      [](const AnyMesh& any, const Array<double>& field) {
        const View values = any.vertex_field(field, "field");
        return any.compute([&](const auto& mesh) { return error_estimates(mesh, values); });
      },
      "mesh"_a, "field"_a);
  module.def(
      "strain_error_densities",
      [](const AnyMesh& any, const LamePair& lame, const Array<double>& given_chi,
         const Array<double>& displacement) {
        const View chi = view(given_chi, {any.cell_count()}, "chi");
        require(std::ranges::min(chi) > 0, "chi must be positive");
        const View u = view(displacement, {any.vertex_count(), any.dimension()}, "displacement");
        return any.compute([&, moduli = to_lame(lame)](const auto& mesh) {
          return strain_error_densities(mesh, moduli, chi, u);
        });
      },
      "mesh"_a, "lame"_a, "chi"_a, "displacement"_a);
  py::class_<AnySizeField>(module, "SizeField")
      .def(py::init(&make_size_field), "mesh"_a, "field"_a, "sizes"_a, "h_min"_a, "h_max"_a,
           "max_stretch"_a, py::keep_alive<1, 2>())
      .def(
          "predicted_cells",
          [](const AnySizeField& self, double tol) {
            positive(tol, "tol");
            return self.visit([&](const auto& sizes) { return sizes.predicted_cells(tol); });
          },
          "tol"_a)
      .def(
          "tol_for",
          [](const AnySizeField& self, double cells) {
            positive(cells, "cells");
            return self.visit([&](const auto& sizes) { return sizes.tol_for(cells); });
          },
          "cells"_a)
      .def(
          "tensors",
          [](const AnySizeField& self, double tol) {
            positive(tol, "tol");
            return std::visit(
                [&]<int Dim>(const SizeField<Dim>& sizes) {
                  return to_array<double>(without_gil([&] { return sizes.tensors(tol); }),
                                          {Dim, Dim});
                },
                self.held);
          },
          "tol"_a);
}

}  // namespace levity::bindings
