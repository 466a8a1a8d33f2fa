// Conjugate gradients preconditioned by a smoothed-aggregation cycle: a V, and a W on cheap levels.
// The coarse matrices are formed in double precision, where soft modes survive cancellation; the
// cycle runs in single.
#pragma once

#include "linalg/aggregation.hpp"
#include "linalg/cg.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/gauss_seidel.hpp"

namespace levity {

// x ≈ A⁻¹ b, for the matrix that it was built from.
using Cycle = std::function<void(Vectors<const float> b, Vectors<float> x)>;

inline constexpr int kCoarsestUnknowns = 200;
// More right sides at once would take memory, and save little more.
inline constexpr std::size_t kMostSides = kBatch;

// A coarse level is visited twice if it has less than this share of the finest one's entries. In 2D
// that saves no time.
template <int Dim>
inline constexpr double kSpareShare = Dim == 3 ? 0.12 : 0;

struct Level {
  int depth;
  double spare_entries;
};

template <int B>
double entries_of(const Matrix<B>& a) {
  return double{B * B} * a.pattern.items.size();
}

template <int B>
Cycle direct_cycle(Matrix<B> a) {
  const auto matrix = std::make_shared<Matrix<B>>(std::move(a));
  const auto factor = std::make_shared<Cholesky<B>>(*matrix, 1e-11);
  factor->rebuild();
  return [matrix, factor](Vectors<const float> b, Vectors<float> x) {
    for (int k = 0; k < b.count; ++k)
      std::ranges::copy(factor->solve(Values(b[k], b[k] + b.size)).x, x[k]);
  };
}

// The coarse-grid correction of one level: x += P (Pᵀ A P)⁻¹ Pᵀ residual.
template <int B, int C, int M>
Cycle correction(const Matrix<B>& a, const BlockMatrix<double, B, C>& prolongation,
                 const Modes<C, M>& coarse_modes, Level level);

template <int B, int M>
Cycle aggregated_correction(const Matrix<B>& a, const Modes<B, M>& modes, Level level) {
  Modes<M, M> coarse_modes;
  const auto prolongation = smoothed_prolongation<B, M>(a, modes, coarse_modes, level.depth);
  if (prolongation.columns == 0) return [](Vectors<const float>, Vectors<float>) {};
  return correction<B, M, M>(a, prolongation, coarse_modes, {level.depth + 1, level.spare_entries});
}

template <int B>
Cycle smoothed_cycle(std::shared_ptr<const GaussSeidel<B>> smoother, Cycle correct) {
  return [smoother, correct = std::move(correct), storage = std::vector<float>()](
             Vectors<const float> b, Vectors<float> x) mutable {
    const auto residual = vectors_in(storage, b.size, b.count);
    smoother->presmooth(b, x, residual);
    correct(residual, x);
    smoother->postsmooth(b, x);
  };
}

// The cycle, and the same again on what it leaves: the second leg of a W.
template <int B>
Cycle twice(const Matrix<B>& a, Cycle cycle) {
  return [matrix = std::make_shared<BlockMatrix<float, B>>(converted<float>(a)),
          cycle = std::move(cycle), left = std::vector<float>(),
          more = std::vector<float>()](Vectors<const float> b, Vectors<float> x) mutable {
    const auto residual = vectors_in(left, b.size, b.count);
    const auto change = vectors_in(more, b.size, b.count);
    cycle(b, x);
    matrix->multiply(x, residual);
    for (std::size_t i = 0; i < b.size * b.count; ++i) left[i] = b.data[i] - left[i];
    cycle(residual, change);
    for (std::size_t i = 0; i < b.size * b.count; ++i) x.data[i] += more[i];
  };
}

template <int B, int M>
Cycle coarse_cycle(Matrix<B> a, const Modes<B, M>& modes, Level level) {
  if (B * a.rows() <= kCoarsestUnknowns) return direct_cycle(std::move(a));
  const bool is_cheap = entries_of(a) < level.spare_entries;
  if (is_cheap) level.spare_entries /= 2;
  Cycle once = smoothed_cycle<B>(std::make_shared<GaussSeidel<B>>(a),
                                 aggregated_correction<B, M>(a, modes, level));
  return is_cheap ? twice(a, std::move(once)) : once;
}

template <int B, int C, int M>
Cycle correction(const Matrix<B>& a, const BlockMatrix<double, B, C>& prolongation,
                 const Modes<C, M>& coarse_modes, Level level) {
  auto restriction = transposed(prolongation);
  Matrix<C> coarse = galerkin(restriction, a, prolongation);
  const auto down = std::make_shared<BlockMatrix<float, C, B>>(converted<float>(restriction));
  const auto up = std::make_shared<BlockMatrix<float, B, C>>(converted<float>(prolongation));
  restriction = {};
  const std::size_t size = C * coarse.rows();
  return [down, up, size, solve = coarse_cycle<C, M>(std::move(coarse), coarse_modes, level),
          sides = std::vector<float>(),
          errors = std::vector<float>()](Vectors<const float> residual, Vectors<float> x) mutable {
    const auto b = vectors_in(sides, size, x.count);
    const auto e = vectors_in(errors, size, x.count);
    down->multiply(residual, b);
    solve(b, e);
    up->for_products(e, x, [](float* place, const auto& change) {
      for (int c = 0; c < B; ++c) place[c] += change[c];
    });
  };
}

template <int B, int M>
class Multigrid final : public LinearSolver {
 public:
  // With an `embedding`, the first coarse level is that subspace, as P1 is of P2, and the modes
  // are given on it.
  Multigrid(const Matrix<B>& a, Modes<B, M> modes, Matrix<B> embedding = {})
      : a_(a), modes_(std::move(modes)), embedding_(std::move(embedding)) {}

  void rebuild() override {
    cycle_ = {};
    update_smoother();
    const Level finest{0, kSpareShare<B> * entries_of(a_)};
    cycle_ = smoothed_cycle<B>(smoother_, embedding_.rows()
                                              ? correction<B, B, M>(a_, embedding_, modes_, finest)
                                              : aggregated_correction<B, M>(a_, modes_, finest));
  }

  // With an up-to-date smoother the cycle stays positive definite, however old the coarse levels.
  void refresh() override { cycle_ ? update_smoother() : rebuild(); }

  std::vector<Solution> solve(std::span<const RightSide> sides,
                              const SolveOptions& options) override {
    std::vector<Solution> solutions;
    for (std::size_t first = 0; first < sides.size(); first += kMostSides)
      for (Solution& solution :
           solve_at_once(sides.subspan(first, std::min(kMostSides, sides.size() - first)), options))
        solutions.push_back(std::move(solution));
    return solutions;
  }

 private:
  std::vector<Solution> solve_at_once(std::span<const RightSide> sides,
                                      const SolveOptions& options) {
    const int size = B * a_.rows();
    Values scales;  // They keep loads in any units inside the range of single precision.
    for (const RightSide& side : sides) {
      const double norm = std::sqrt(sum(size, [b = side.b](int i) { return b[i] * b[i]; }));
      scales.push_back(norm > 0 ? 1 / norm : 0);
    }
    const auto precondition = [&](const std::vector<Descent>& descents, std::span<const int> left) {
      const auto b = vectors_in(inputs_, size, static_cast<int>(left.size()));
      const auto z = vectors_in(outputs_, size, b.count);
      for_blocks(size, kVectorGrain, [&](int first, int last) {
        for (int k = 0; k < b.count; ++k) {
          const double scale = scales[left[k]];
          const double* r = descents[left[k]].residual.data();
          for (int i = first; i < last; ++i) b[k][i] = static_cast<float>(scale * r[i]);
        }
      });
      cycle_(b, z);
      return z;
    };
    return conjugate_gradients(a_, sides, precondition, options, scratch_);
  }

  void update_smoother() {
    if (smoother_)
      smoother_->update(a_);
    else
      smoother_ = std::make_shared<GaussSeidel<B>>(a_);
  }

  const Matrix<B>& a_;
  Modes<B, M> modes_;
  Matrix<B> embedding_;
  std::shared_ptr<GaussSeidel<B>> smoother_;
  Cycle cycle_;
  Values scratch_;
  std::vector<float> inputs_;
  std::vector<float> outputs_;
};

}  // namespace levity
