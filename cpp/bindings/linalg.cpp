#include <chrono>

#include "bindings/material.hpp"
#include "bindings/reduction.hpp"
#include "fem/elasticity.hpp"

namespace levity::bindings {
namespace {

template <class... Spaces>
using OneOf = std::variant<std::unique_ptr<Elasticity<Spaces>>...>;

struct AnyElasticity {
  OneOf<LinearSpace<2>, LinearSpace<3>, QuadraticSpace<2>, QuadraticSpace<3>> held;
  Shape field_shape;
  Shape unknown_shape;
  int cells;
};

template <class Space>
AnyElasticity make_elasticity(Space space, const GivenMaterials& given, const Array<bool>& fixed,
                              SolverKind kind, const std::optional<GivenReduction>& subspace) {
  constexpr int Dim = Space::kDim;
  const int nodes = space.node_cells().rows();
  const int cells = space.mesh.cell_count();
  const auto mask = view(fixed, {nodes, Dim}, "fixed");
  Materials materials = to_materials(given, cells);
  std::optional<Reduction<Dim>> reduction;
  if (subspace) {
    require(std::ranges::count(mask, true) == 0, "nothing may be fixed beside a reduction");
    reduction = to_reduction<Dim>(*subspace, nodes);
  }
  const int unknowns = reduction ? reduction->basis.columns : nodes;
  return without_gil([&] {
    auto problem = std::make_unique<Elasticity<Space>>(std::move(space), std::move(materials), mask,
                                                       kind, std::move(reduction));
    return AnyElasticity{std::move(problem), {nodes, Dim}, {unknowns, Dim}, cells};
  });
}

void set_material(AnyElasticity& self, const Array<double>& chi, bool rebuild) {
  const View values = view(chi, {self.cells}, "chi");
  require(std::ranges::min(values) > 0, "chi must be positive");
  const py::gil_scoped_release released;
  std::visit([&](auto& problem) { problem->set_material(values, rebuild); }, self.held);
}

// Lets Ctrl-C end a long solve, without taking the GIL in every iteration.
std::function<void()> signal_poll() {
  using Clock = std::chrono::steady_clock;
  return [last = Clock::now()]() mutable {
    if (Clock::now() - last < std::chrono::milliseconds(250)) return;
    last = Clock::now();
    const py::gil_scoped_acquire acquired;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  };
}

// Forces, earlier solutions and a baseline.
using GivenSide = std::tuple<Array<double>, std::vector<Array<double>>, double>;

py::list solve(AnyElasticity& self, const std::vector<GivenSide>& given, double tolerance,
               int max_iterations) {
  std::vector<RightSide> sides;
  for (const auto& [forces, earlier, baseline] : given) {
    require(std::isfinite(baseline), "baseline must be finite");
    sides.push_back({view(forces, self.unknown_shape, "forces"), {}, baseline});
    for (const auto& guess : earlier)
      sides.back().earlier.push_back(view(guess, self.unknown_shape, "earlier"));
  }
  const SolveOptions options{positive(tolerance, "tolerance"), max_iterations, signal_poll()};
  std::vector<Solution> solutions = without_gil([&] {
    return std::visit([&](auto& problem) { return problem->solve(sides, options); }, self.held);
  });
  py::list results;
  for (auto& [x, energy, iterations] : solutions)
    results.append(
        py::make_tuple(to_array<double>(std::move(x), {self.field_shape[1]}), energy, iterations));
  return results;
}

Array<double> internal_forces(const AnyElasticity& self, const Array<double>& displacement,
                              const Array<bool>& wanted) {
  const View u = view(displacement, self.field_shape, "displacement");
  const auto rows = view(wanted, {self.field_shape[0]}, "wanted");
  return std::visit(
      [&](const auto& problem) {
        auto forces = without_gil([&] { return problem->stiffness().internal_forces(u, rows); });
        return to_array<double>(std::move(forces), {self.field_shape[1]});
      },
      self.held);
}

Array<double> multiply(const AnyElasticity& self, const Array<double>& unknowns) {
  const View x = view(unknowns, self.unknown_shape, "unknowns");
  Values product(x.size());
  without_gil([&] {
    std::visit([&](const auto& problem) { problem->matrix().multiply(x.data(), product.data()); },
               self.held);
  });
  return to_array<double>(std::move(product), {self.field_shape[1]});
}

// Block rows for outside solvers and checks. Each block comes transposed.
py::tuple matrix(const AnyElasticity& self) {
  return std::visit(
      [&](const auto& problem) -> py::tuple {
        const auto& a = problem->matrix();
        const Values blocks(a.data(0), a.data(a.pattern.offsets.back()));
        return py::make_tuple(to_array<double>(blocks, {self.field_shape[1], self.field_shape[1]}),
                              to_array<int>(a.pattern.items), to_array<int>(a.pattern.offsets));
      },
      self.held);
}

}  // namespace

void define_linalg(py::module_& module) {
  py::register_exception<SolveFailure>(module, "SolveFailure", PyExc_RuntimeError);
  py::class_<AnyElasticity>(module, "Elasticity")
      .def(
          py::init([](const AnyMesh& any, const GivenMaterials& materials, const Array<bool>& fixed,
                      bool quadratic, bool direct, const std::optional<GivenReduction>& reduction) {
            const auto kind = direct ? SolverKind::kCholesky : SolverKind::kMultigrid;
            return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
              return quadratic ? make_elasticity(QuadraticSpace<Dim>(mesh), materials, fixed, kind,
                                                 reduction)
                               : make_elasticity(LinearSpace<Dim>{mesh}, materials, fixed, kind,
                                                 reduction);
            });
          }),
          "mesh"_a, "materials"_a, "fixed"_a, "quadratic"_a, "direct"_a, "reduction"_a = py::none(),
          py::keep_alive<1, 2>())
      .def("set_material", &set_material, "chi"_a, "rebuild"_a)
      .def("solve", &solve, "sides"_a, "tolerance"_a, "max_iterations"_a)
      .def("internal_forces", &internal_forces, "displacement"_a, "wanted"_a)
      .def("multiply", &multiply, "unknowns"_a)
      .def("matrix", &matrix);
}

}  // namespace levity::bindings
