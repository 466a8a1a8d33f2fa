#include <omp.h>

#include <numbers>

#include "fem/elasticity.hpp"
#include "fixtures.hpp"

namespace levity {

// A clamped box with a soft ball inside, under its own weight.
template <int Dim>
Solution solve_box(int n, SolverKind kind, const SolveOptions& options = {.tolerance = 1e-12},
                   std::span<const View> earlier = {}) {
  const auto mesh = unit_box<Dim>(n);
  const auto fixed = fixed_where(mesh, [](const auto& x) { return x[0] == 0; });
  Elasticity problem(LinearSpace<Dim>{mesh}, kLame, as_span(fixed), kind);
  problem.set_material(
      tabulate<double>(mesh.cell_count(),
                       [&](int k) {
                         return (mesh.points[mesh.cells[k][0]].array() - 0.5).matrix().norm() < 0.3
                                    ? 1e-3
                                    : 1;
                       }),
      true);
  const Values weight = tabulate<double>(Dim * mesh.vertex_count(), [&](int i) {
    return i % Dim == 1 ? mesh.star_volumes[i / Dim] : 0;
  });
  return problem.solve({{weight, {earlier.begin(), earlier.end()}}}, options)[0];
}

TEST_IN_2D_AND_3D(Reduction, UnusedUnknownsActAsFixedOnes) {
  const auto mesh = unit_box<Dim>(4);
  const int nodes = mesh.vertex_count();
  const auto fixed = fixed_where(mesh, [](const auto& x) { return x[0] == 0; });
  const auto none = fixed_where(mesh, [](const auto&) { return false; });
  const auto is_fixed = [&](int v, int axis) { return fixed[Dim * v + axis]; };
  Reduction<Dim> reduction;
  reduction.basis = {collect_rows(nodes, nodes, [](int v, const auto& add) { add(v); }), nodes};
  for (int v = 0; v < nodes; ++v)
    reduction.basis.block(v) = !is_fixed(v, 0) * Tensor<Dim>::Identity();
  reduction.modes = rigid_modes(mesh, is_fixed);
  const LinearSpace<Dim> space{mesh};
  Elasticity plain(space, kLame, as_span(fixed), SolverKind::kCholesky);
  Elasticity<LinearSpace<Dim>> reduced(space, kLame, as_span(none), SolverKind::kMultigrid,
                                       std::move(reduction));
  const Values forces =
      tabulate<double>(Dim * nodes, [&](int i) { return fixed[i] ? 0 : std::sin(i); });
  plain.set_material(Values(mesh.cell_count(), 1), true);
  reduced.set_material(Values(mesh.cell_count(), 1), true);
  const SolveOptions options{.tolerance = 1e-12};
  EXPECT_NEAR(
      reduced.solve({{forces}}, options)[0].energy / plain.solve({{forces}}, options)[0].energy, 1,
      1e-10);
}

TEST(Blocks, TimesTheirInversesGiveTheIdentity) {
  const Eigen::Matrix<double, 6, 6> root = Eigen::Matrix<double, 6, 6>::NullaryExpr(
      [](Eigen::Index i, Eigen::Index j) { return std::sin(1.0 + i * i + 3.0 * j * i + j); });
  Eigen::Matrix<double, 6, 6> block = root.lazyProduct(root.transpose());
  block.diagonal().array() += 0.1;
  EXPECT_TRUE(inverse_of<6>(block).lazyProduct(block).isIdentity(1e-12));
}

TEST_IN_2D_AND_3D(Multigrid, MeetsItsToleranceAgainstCholesky) {
  const int n = Dim == 2 ? 24 : 6;
  const double exact = solve_box<Dim>(n, SolverKind::kCholesky).energy;
  for (double tolerance : {1e-4, 1e-7, 1e-10}) {
    const Solution solution = solve_box<Dim>(n, SolverKind::kMultigrid, {.tolerance = tolerance});
    EXPECT_NEAR(solution.energy / exact, 1, tolerance);
  }
}

TEST_IN_2D_AND_3D(Multigrid, IterationsStayNearlyFlat) {
  const int coarse = solve_box<Dim>(Dim == 2 ? 16 : 6, SolverKind::kMultigrid).iterations;
  const int fine = solve_box<Dim>(Dim == 2 ? 230 : 18, SolverKind::kMultigrid).iterations;
  EXPECT_LE(fine, 1.6 * coarse) << "from " << coarse;
}

TEST(Multigrid, WarmStartFromTheSolutionEndsAtOnce) {
  const Solution cold = solve_box<2>(24, SolverKind::kMultigrid, {.tolerance = 1e-16});
  const std::array<View, 2> earlier{cold.x, cold.x};
  EXPECT_LE(solve_box<2>(24, SolverKind::kMultigrid, {}, earlier).iterations, 1);
}

TEST(Multigrid, SaysWhenItDoesNotConverge) {
  EXPECT_THROW(solve_box<2>(24, SolverKind::kMultigrid, {.max_iterations = 3}), SolveFailure);
}

TEST(Multigrid, GivesTheSameBitsOnAnyThreadCount) {
  const int before = omp_get_max_threads();
  omp_set_num_threads(1);
  const Values serial = solve_box<3>(12, SolverKind::kMultigrid).x;
  omp_set_num_threads(3);
  EXPECT_EQ(solve_box<3>(12, SolverKind::kMultigrid).x, serial);
  omp_set_num_threads(before);
}

// u = (s, 0, 0) with s = Π sin(π x_i), and the body force -div σ(u).
template <int Dim>
double manufactured_error(int n) {
  constexpr double pi = std::numbers::pi;
  const auto mesh = unit_box<Dim>(n, 0);
  const auto fixed = fixed_where(mesh, on_boundary<Dim>);
  Elasticity problem(LinearSpace<Dim>{mesh}, kLame, as_span(fixed), SolverKind::kMultigrid);
  problem.set_material(Values(mesh.cell_count(), 1), true);
  const Values exact = sample(mesh, [&](const auto& x) { return (pi * x.array()).sin().prod(); });
  const Values forces = tabulate<double>(Dim * mesh.vertex_count(), [&](int i) {
    const int v = i / Dim;
    const int axis = i % Dim;
    const Point<Dim> angle = pi * mesh.points[v];
    Point<Dim> factors = angle.array().sin();
    factors[0] = std::cos(angle[0]);
    factors[axis] = std::cos(angle[axis]);
    const double both = kLame.lambda + kLame.mu;
    const double density = axis == 0 ? (both + Dim * kLame.mu) * exact[v] : -both * factors.prod();
    return pi * pi * density * mesh.star_volumes[v] / (Dim + 1);
  });
  const Values u = problem.solve({{forces}}, {.tolerance = 1e-14})[0].x;
  return std::sqrt(sum(std::ssize(u), [&](int i) {
    return mesh.star_volumes[i / Dim] * std::pow(u[i] - (i % Dim ? 0 : exact[i / Dim]), 2);
  }));
}

TEST_IN_2D_AND_3D(Elasticity, ConvergesAtSecondOrder) {
  EXPECT_NEAR(std::log2(manufactured_error<Dim>(8) / manufactured_error<Dim>(16)), 2, 0.15);
}

}  // namespace levity
