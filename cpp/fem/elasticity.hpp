// The state equation (paper, eq. 3): a stiffness matrix and the solver that follows it.
#pragma once

#include <optional>

#include "fem/reduction.hpp"
#include "fem/stiffness.hpp"
#include "linalg/multigrid.hpp"

namespace levity {

enum class SolverKind { kCholesky, kMultigrid };

// Translations and rotations at the vertices, zero where is_fixed(vertex, axis).
template <int Dim, class IsFixed>
Modes<Dim, kRigidModes<Dim>> rigid_modes(const Mesh<Dim>& mesh, const IsFixed& is_fixed) {
  using Motions = Eigen::Matrix<double, Dim, kRigidModes<Dim>>;
  return tabulate<Motions>(mesh.vertex_count(), [&](int v) {
    const Point<Dim> arm = mesh.points[v] - mesh.points[0];
    Motions motions = Motions::Identity();
    for (int i = 0, mode = Dim; i < Dim; ++i)
      for (int j = 0; j < i; ++j, ++mode) {
        motions(i, mode) = arm[j];
        motions(j, mode) = -arm[i];
      }
    for (int axis = 0; axis < Dim; ++axis)
      if (is_fixed(v, axis)) motions.row(axis).setZero();
    return motions;
  });
}

template <int Dim>
auto make_multigrid(const LinearSpace<Dim>& space, const Stiffness<LinearSpace<Dim>>& stiffness) {
  return std::make_unique<Multigrid<Dim, kRigidModes<Dim>>>(
      stiffness.matrix(),
      rigid_modes(space.mesh, [&](int v, int axis) { return stiffness.is_fixed(v, axis); }));
}

// The linear elements are the first coarse level of the quadratic ones.
template <int Dim>
auto make_multigrid(const QuadraticSpace<Dim>& space,
                    const Stiffness<QuadraticSpace<Dim>>& stiffness) {
  const int nodes = stiffness.matrix().rows();
  const int vertices = space.mesh.vertex_count();
  std::vector<int> corner_node(vertices);
  for (int node = 0; node < nodes; ++node)
    if (const auto [v, w] = space.node_ends[node]; v == w) corner_node[v] = node;
  const auto is_fixed = [&](int v, int axis) { return stiffness.is_fixed(corner_node[v], axis); };
  Matrix<Dim> embedding(collect_rows(nodes, vertices,
                                     [&](int node, const auto& add) {
                                       for (int v : space.node_ends[node]) add(v);
                                     }),
                        vertices);
  for_each(nodes, [&](int node) {
    embedding.clear_row(node);
    for (int entry = embedding.begin(node); entry < embedding.end(node); ++entry)
      for (int axis = 0; axis < Dim; ++axis)
        if (!stiffness.is_fixed(node, axis) && !is_fixed(embedding.column(entry), axis))
          embedding.block(entry)(axis, axis) = 1.0 / embedding.pattern[node].size();
  });
  return std::make_unique<Multigrid<Dim, kRigidModes<Dim>>>(
      stiffness.matrix(), rigid_modes(space.mesh, is_fixed), std::move(embedding));
}

template <class Space>
class Elasticity {
  static constexpr int Dim = Space::kDim;

 public:
  // With a `reduction`, nothing may be `fixed`, and `solve` works on the reduced unknowns.
  Elasticity(Space nodes, Materials materials, std::span<const bool> fixed, SolverKind kind,
             std::optional<Reduction<Dim>> reduction = {})
      : space_(std::move(nodes)), stiffness_(space_, std::move(materials), fixed) {
    if (reduction) reduced_.emplace(std::move(reduction->basis));
    if (kind == SolverKind::kCholesky)
      solver_ = std::make_unique<Cholesky<Dim>>(system());
    else if (reduction)
      solver_ = std::make_unique<Multigrid<Dim, kRigidModes<Dim>>>(
          system(), std::move(reduction->modes), std::move(reduction->embedding));
    else
      solver_ = make_multigrid(space_, stiffness_);
  }
  Elasticity(const Elasticity&) = delete;

  const Space& space() const { return space_; }
  const Stiffness<Space>& stiffness() const { return stiffness_; }
  const Matrix<Dim>& matrix() const {
    if (!ready_) throw std::logic_error("no material has been set");
    return system();
  }

  void set_material(View chi, bool rebuild) {
    ready_ = false;
    stiffness_.assemble(chi);
    if (reduced_) reduced_->update(stiffness_.matrix());
    rebuild ? solver_->rebuild() : solver_->refresh();
    ready_ = true;
  }

  // The right sides hold forces, and a solution's energy is the compliance.
  std::vector<Solution> solve(std::vector<RightSide> sides, const SolveOptions& options) {
    std::vector<Values> free_forces(sides.size());
    for (std::size_t k = 0; k < sides.size(); ++k)
      sides[k].b = free_forces[k] = tabulate<double>(Dim * matrix().rows(), [&](int i) {
        return !reduced_ && stiffness_.is_fixed(i / Dim, i % Dim) ? 0 : sides[k].b[i];
      });
    return solver_->solve(sides, options);
  }

 private:
  const Matrix<Dim>& system() const { return reduced_ ? reduced_->matrix() : stiffness_.matrix(); }

  Space space_;
  Stiffness<Space> stiffness_;
  std::optional<ReducedMatrix<Dim>> reduced_;
  std::unique_ptr<LinearSolver> solver_;
  bool ready_ = false;
};

}  // namespace levity
