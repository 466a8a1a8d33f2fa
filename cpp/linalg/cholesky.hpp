// Eigen's sparse Cholesky factorization, its ordering computed once.
#pragma once

#include <Eigen/SparseCholesky>

#include "linalg/block_matrix.hpp"
#include "linalg/solver.hpp"

namespace levity {

template <int B>
class Cholesky final : public LinearSolver {
 public:
  // `shift` enlarges the diagonal by that share, for a matrix that may be only semidefinite.
  explicit Cholesky(const Matrix<B>& a, double shift = 0) : a_(a), shift_(shift) {}

  void rebuild() override {
    const int size = B * a_.rows();
    Eigen::SparseMatrix<double> lower(size, size);
    lower.reserve(B * B * (a_.pattern.items.size() + a_.rows()) / 2);
    for (int i = 0; i < size; ++i) {
      lower.startVec(i);
      for (int entry = a_.begin(i / B); entry < a_.end(i / B); ++entry)
        for (int c = 0; c < B; ++c)
          if (const int j = B * a_.column(entry) + c; j >= i)
            lower.insertBack(j, i) = a_.block(entry)(i % B, c) * (j == i ? 1 + shift_ : 1);
    }
    lower.finalize();
    if (!analysed_) factor_.analyzePattern(lower);
    analysed_ = true;
    factor_.factorize(lower);
    if (factor_.info() != Eigen::Success) throw SolveFailure("the matrix is singular");
  }

  void refresh() override { rebuild(); }

  std::vector<Solution> solve(std::span<const RightSide> sides, const SolveOptions&) override {
    std::vector<Solution> solutions;
    for (const RightSide& side : sides) solutions.push_back(solve(side.b));
    return solutions;
  }

  Solution solve(View b) const {
    Solution solution{Values(b.size())};
    Eigen::Map<Eigen::VectorXd>(solution.x.data(), b.size()) =
        factor_.solve(Eigen::Map<const Eigen::VectorXd>(b.data(), b.size()));
    solution.energy = std::inner_product(b.begin(), b.end(), solution.x.begin(), 0.0);
    if (!std::isfinite(solution.energy)) throw SolveFailure("the solution is not finite");
    return solution;
  }

 private:
  const Matrix<B>& a_;
  double shift_;
  bool analysed_ = false;
  Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> factor_;
};

}  // namespace levity
