// The one interface to linear solvers for a symmetric positive definite matrix whose values
// change while its pattern stays.
#pragma once

#include <functional>
#include <stdexcept>

#include "parallel/loops.hpp"

namespace levity {

struct SolveFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct SolveOptions {
  double tolerance = 1e-6;  // on the error's energy, relative to the solution's
  int max_iterations = 1000;
  std::function<void()> poll = [] {};  // called every iteration; it may throw to interrupt
};

struct RightSide {
  View b;
  std::vector<View> earlier{};  // solutions of nearby systems, the latest first
  // The part of the energy that the caller will subtract, and that the tolerance must not count.
  double baseline = 0;
};

struct Solution {
  Values x;
  double energy = 0;  // 2 b·x - x·Ax, which equals b·A⁻¹b less the error's energy
  int iterations = 0;
};

class LinearSolver {
 public:
  virtual ~LinearSolver() = default;
  // Sets up from the matrix's present values alone.
  virtual void rebuild() = 0;
  // Follows a change of values, keeping whatever of the last rebuild may be stale.
  virtual void refresh() = 0;
  // Each solution has the bits that it would have alone. Throws SolveFailure.
  virtual std::vector<Solution> solve(std::span<const RightSide> sides,
                                      const SolveOptions& options) = 0;
};

}  // namespace levity
