#include <numbers>

#include "fem/density.hpp"
#include "fem/evolution.hpp"
#include "fem/sensitivity.hpp"
#include "fem/stress.hpp"
#include "fem/volume.hpp"
#include "fixtures.hpp"

namespace levity {

template <int Dim>
Tensor<Dim> distortion() {
  return Tensor<3>{{0.3, -0.2, 0.5}, {0.7, 0.1, 0.4}, {-0.6, 0.9, -0.8}}.topLeftCorner<Dim, Dim>();
}

template <int Dim>
Tensor<Dim> uniform_stress() {
  const Tensor<Dim> h = distortion<Dim>();
  return kLame.mu * (h + h.transpose()) + kLame.lambda * h.trace() * Tensor<Dim>::Identity();
}

// A linear displacement leaves no force on inner nodes, and stores the analytic energy.
template <class Space, int Dim>
Values patch_test(const Space& space, const std::vector<Point<Dim>>& nodes) {
  const Eigen::Array<bool, Eigen::Dynamic, 1> none =
      Eigen::Array<bool, Eigen::Dynamic, 1>::Zero(Dim * nodes.size());
  Stiffness<Space> stiffness(space, kLame, as_span(none));
  stiffness.assemble(Values(space.mesh.cell_count(), 1));
  Values u;
  Values forces(Dim * nodes.size());
  for (const auto& x : nodes)
    for (double component : Point<Dim>(distortion<Dim>() * x)) u.push_back(component);
  stiffness.matrix().multiply(u.data(), forces.data());
  for (int i = 0; i < std::ssize(u); ++i) {
    if (on_boundary(nodes[i / Dim])) continue;
    EXPECT_NEAR(forces[i], 0, 1e-14);
  }
  EXPECT_NEAR(dot(u, forces.data()), uniform_stress<Dim>().cwiseProduct(distortion<Dim>()).sum(),
              1e-12);
  return u;
}

TEST_IN_2D_AND_3D(Stiffness, LinearPatchTest) {
  const auto mesh = unit_box<Dim>(4);
  const Values u = patch_test(LinearSpace<Dim>{mesh}, mesh.points);
  const double work = uniform_stress<Dim>().cwiseProduct(distortion<Dim>()).sum();
  const double traces = uniform_stress<Dim>().trace() * distortion<Dim>().trace();
  EXPECT_NEAR(energy_density(mesh, kLame, u)[3], work, 1e-13);
  EXPECT_NEAR(topological_derivative(mesh, kLame, u)[3],
              Dim == 2 ? 1.6 * work + 0.2 * traces : 8 * work + traces, 1e-12);
}

TEST_IN_2D_AND_3D(Stiffness, QuadraticPatchTest) {
  const auto mesh = unit_box<Dim>(3);
  const QuadraticSpace<Dim> space(mesh);
  std::vector<Point<Dim>> nodes;
  for (const auto& [v, w] : space.node_ends) nodes.push_back((mesh.points[v] + mesh.points[w]) / 2);
  for (const auto& stress : nodal_stresses(space, kLame, patch_test(space, nodes)))
    EXPECT_LT((stress - uniform_stress<Dim>()).norm(), 1e-13);
}

TEST_IN_2D_AND_3D(Stiffness, InternalForcesAreTheMatrixTimesTheDisplacement) {
  const auto mesh = unit_box<Dim>(3);
  const LinearSpace<Dim> space{mesh};
  const Materials materials({kLame, {5, 2}},
                            tabulate<int>(mesh.cell_count(), [](int k) { return k % 2; }));
  const auto none = fixed_where(mesh, [](const auto&) { return false; });
  Stiffness stiffness(space, materials, as_span(none));
  stiffness.assemble(Values(mesh.cell_count(), 0.5));
  const Values u = tabulate<double>(Dim * mesh.vertex_count(), [](int i) { return std::sin(i); });
  Values expected(u.size());
  stiffness.matrix().multiply(u.data(), expected.data());
  const auto all = fixed_where(mesh, [](const auto&) { return true; });
  const auto forces = stiffness.internal_forces(u, as_span(all));
  for (int i = 0; i < std::ssize(u); ++i) EXPECT_NEAR(forces[i / Dim][i % Dim], expected[i], 1e-13);
}

TEST(Stiffness, ReassemblyHasTheBitsOfAFullAssembly) {
  const auto mesh = unit_box<3>(4);
  const LinearSpace<3> space{mesh};
  const auto fixed = fixed_where(mesh, [](const auto& x) { return x[0] == 0; });
  Stiffness stepwise(space, kLame, as_span(fixed));
  Stiffness direct(space, kLame, as_span(fixed));
  Values chi(mesh.cell_count(), 1);
  stepwise.assemble(chi);
  chi[5] = 0.3;
  chi[200] = 1e-3;
  stepwise.assemble(chi);
  direct.assemble(chi);
  const auto& a = direct.matrix();
  EXPECT_TRUE(std::equal(a.data(0), a.data(a.begin(a.rows())), stepwise.matrix().data(0)));
}

// One step damps a cosine by 1 / (1 + τ Δt π²). A uniform derivative is normalized, and adds Δt.
template <int Dim>
double evolution_error(int n) {
  const auto mesh = unit_box<Dim>(n, 0);
  const Values wave = sample(mesh, [](const auto& x) { return std::cos(std::numbers::pi * x[0]); });
  const Values next = Evolution(mesh, 0.5, 0.1).advance(wave, Values(wave.size(), 42));
  const double damping = 1 / (1 + 0.05 * std::numbers::pi * std::numbers::pi);
  return std::sqrt(sum(mesh.vertex_count(), [&](int v) {
    return mesh.star_volumes[v] * std::pow(next[v] - damping * wave[v] - 0.1, 2);
  }));
}

TEST_IN_2D_AND_3D(Evolution, ConvergesToTheAnalyticStep) {
  EXPECT_NEAR(std::log2(evolution_error<Dim>(8) / evolution_error<Dim>(16)), 2, 0.2);
}

TEST_IN_2D_AND_3D(Volume, IsMetExactlyWithHeldVertices) {
  const auto mesh = unit_box<Dim>(8);
  const Values field =
      sample(mesh, [](const auto& x) { return 3 + 2 * std::sin(9 * x[0]) * x[1]; });
  Values lower(field.size(), -1);
  Values upper(field.size(), 1);
  lower[0] = 1;
  upper.back() = -1;
  for (double volume : {0.05, 0.5, 0.9}) {
    const Values phi = meet_volume(mesh, field, lower, upper, volume, 0, Characteristic::kCut);
    EXPECT_NEAR(integral(mesh, solid_shares(mesh, phi, Characteristic::kCut)), volume, 1e-9);
    EXPECT_EQ(phi[0], 1);
    EXPECT_EQ(phi.back(), -1);
  }
}

TEST(Volume, SlackConstraintShiftsNothing) {
  const auto mesh = unit_box<2>(4);
  const Values field = sample(mesh, [](const auto& x) { return 0.3 - x[0]; });
  const Values lower(field.size(), -1);
  const Values upper(field.size(), 1);
  EXPECT_EQ(meet_volume(mesh, field, lower, upper, 0.5, 0, Characteristic::kCut), field);
}

// Σ m c / ρ at a given volume is least where ρ is proportional to sqrt(c).
TEST(DensityStep, FindsTheOptimumOfAReciprocalProblem) {
  const auto mesh = unit_box<2>(6);
  const Values cost = sample(mesh, [](const auto& x) { return 1 + 3 * x[0]; });
  const int count = mesh.vertex_count();
  Values rho(count, 0.5);
  for (int step = 0; step < 30; ++step) {
    const Values gain = tabulate<double>(
        count, [&](int v) { return mesh.star_volumes[v] / 3 * cost[v] / (rho[v] * rho[v]); });
    rho = DensityStep(mesh, 0).advance(rho, gain, Values(count, 0), Values(count, 1), 0.5);
  }
  EXPECT_NEAR(dot(rho, mesh.star_volumes.data()) / 3, 0.5, 1e-8);
  for (int v = 0; v < count; ++v) EXPECT_NEAR(rho[v] / rho[0], std::sqrt(cost[v]), 1e-6);
}

}  // namespace levity
