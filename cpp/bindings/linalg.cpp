#include <chrono>

#include "bindings/material.hpp"
#include "fem/elasticity.hpp"

namespace levity::bindings {
namespace {

template <class... Spaces>
using OneOf = std::variant<std::unique_ptr<Elasticity<Spaces>>...>;

struct AnyElasticity {
  OneOf<LinearSpace<2>, LinearSpace<3>, QuadraticSpace<2>, QuadraticSpace<3>> held;
  Shape field_shape;
  int cells;
};

template <class Space>
AnyElasticity make_elasticity(Space space, Lame lame, const Array<bool>& fixed, SolverKind kind) {
  const Shape shape{space.node_cells().rows(), Space::kDim};
  const auto mask = view(fixed, shape, "fixed");
  const int cells = space.mesh.cell_count();
  return without_gil([&] {
    return AnyElasticity{std::make_unique<Elasticity<Space>>(std::move(space), lame, mask, kind),
                         shape, cells};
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

py::tuple solve(AnyElasticity& self, const Array<double>& forces,
                const std::vector<Array<double>>& earlier, double tolerance, int max_iterations) {
  const View b = view(forces, self.field_shape, "forces");
  std::vector<View> guesses;
  for (const auto& guess : earlier) guesses.push_back(view(guess, self.field_shape, "earlier"));
  const SolveOptions options{positive(tolerance, "tolerance"), max_iterations, signal_poll()};
  Solution solution = without_gil([&] {
    return std::visit([&](auto& problem) { return problem->solve(b, guesses, options); },
                      self.held);
  });
  return py::make_tuple(to_array<double>(std::move(solution.x), {self.field_shape[1]}),
                        solution.energy, solution.iterations);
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
      .def(py::init([](const AnyMesh& any, const LamePair& lame, const Array<bool>& fixed,
                       bool quadratic, bool direct) {
             const auto kind = direct ? SolverKind::kCholesky : SolverKind::kMultigrid;
             return any.visit([&]<int Dim>(const Mesh<Dim>& mesh) {
               return quadratic
                          ? make_elasticity(QuadraticSpace<Dim>(mesh), to_lame(lame), fixed, kind)
                          : make_elasticity(LinearSpace<Dim>{mesh}, to_lame(lame), fixed, kind);
             });
           }),
           "mesh"_a, "lame"_a, "fixed"_a, "quadratic"_a, "direct"_a, py::keep_alive<1, 2>())
      .def("set_material", &set_material, "chi"_a, "rebuild"_a)
      .def("solve", &solve, "forces"_a, "earlier"_a, "tolerance"_a, "max_iterations"_a)
      .def("matrix", &matrix);
}

}  // namespace levity::bindings
