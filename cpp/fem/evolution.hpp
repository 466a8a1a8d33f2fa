// One backward Euler step of the level set's diffusion (paper, eq. 9), before the multiplier:
// (M + τ Δt A) φ̃ = M (φ + Δt g).
#pragma once

#include "fem/scalar_forms.hpp"
#include "linalg/cg.hpp"
#include "linalg/cholesky.hpp"

namespace levity {

class Evolution {
 public:
  template <int Dim>
  Evolution(const Mesh<Dim>& mesh, double tau, double dt)
      : dt_(dt),
        weights_(mesh.star_volumes),
        mass_(scalar_form(mesh, 1, 0)),
        system_(scalar_form(mesh, 1, tau * dt)) {
    // A factor is cheap in 2D. In 3D the system is close to a mass matrix, and Jacobi suffices.
    if constexpr (Dim == 2) {
      factor_ = std::make_unique<Cholesky<1>>(system_);
      factor_->rebuild();
    } else {
      inverse_diagonal_ = tabulate<double>(
          size(), [&](int v) { return 1 / *system_.data(system_.pattern.find(v, v)); });
    }
  }
  Evolution(const Evolution&) = delete;

  int size() const { return system_.rows(); }

  // g is `derivative` over its mean absolute value, which is the paper's κ.
  Values advance(View phi, View derivative) {
    const double mean = sum(size(), [&](int v) { return weights_[v] * std::abs(derivative[v]); }) /
                        sum(size(), [&](int v) { return weights_[v]; });
    const double rate = mean > 0 ? dt_ / mean : 0;
    const Values pushed =
        tabulate<double>(size(), [&](int v) { return phi[v] + rate * derivative[v]; });
    Values b(size());
    Values z(size());
    mass_.multiply(pushed.data(), b.data());
    if (factor_) return factor_->solve(b).x;
    const auto jacobi = [&](const std::vector<Descent>& descents, std::span<const int>) {
      const Values& r = descents[0].residual;
      for_each(size(), [&](int v) { z[v] = inverse_diagonal_[v] * r[v]; });
      return Vectors<double>{z.data(), z.size()};
    };
    const std::array sides{RightSide{b, {pushed}}};
    const SolveOptions options{.tolerance = 1e-10, .max_iterations = 20000};
    return std::move(conjugate_gradients(system_, sides, jacobi, options, scratch_)[0].x);
  }

 private:
  double dt_;
  Values weights_;
  Values inverse_diagonal_;
  Values scratch_;
  Matrix<1> mass_;
  Matrix<1> system_;
  std::unique_ptr<Cholesky<1>> factor_;
};

}  // namespace levity
