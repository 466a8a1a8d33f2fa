// Preconditioned conjugate gradients, stopped on the energy of the error (Hestenes and Stiefel,
// 1952; Strakoš and Tichý, 2002) and started from the best mix of earlier solutions (Fischer,
// 1998).
#pragma once

#include <Eigen/Cholesky>
#include <cmath>
#include <string>

#include "linalg/block_matrix.hpp"
#include "linalg/solver.hpp"

namespace levity {

inline constexpr int kVectorGrain = 2048;
inline constexpr double kLeastNetEnergy = 1e-5;  // as a share of the whole

template <class T>
inline double partial_dot(const double* x, const T* y, int first, int last) {
  double lanes[4] = {};
  for (; first + 4 <= last; first += 4)
    for (int k = 0; k < 4; ++k) lanes[k] += x[first + k] * y[first + k];
  for (; first < last; ++first) lanes[0] += x[first] * y[first];
  return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

template <class T>
double dot(View x, const T* y) {
  return sum_blocks(static_cast<int>(x.size()), kVectorGrain,
                    [&](int first, int last) { return partial_dot(x.data(), y, first, last); });
}

// Many in one pass over the memory.
inline Values dots(const std::vector<std::array<const double*, 2>>& pairs, int size) {
  const std::size_t count = pairs.size();
  Values parts(count * block_count(size, kVectorGrain));
  for_blocks(size, kVectorGrain, [&](int first, int last) {
    for (std::size_t k = 0; k < count; ++k)
      parts[first / kVectorGrain * count + k] = partial_dot(pairs[k][0], pairs[k][1], first, last);
  });
  Values sums(count);
  for (std::size_t i = 0; i < parts.size(); ++i) sums[i % count] += parts[i];
  return sums;
}

// The error's energy is the sum of all the gains still to come. They are extrapolated as a
// geometric series from two windows of past gains, which widen when convergence is slow.
inline double remaining_energy(const Values& gains) {
  const int count = static_cast<int>(gains.size());
  const int window = std::max(2, count / 5);
  if (count < 2 * window) return INFINITY;
  const double last = std::accumulate(gains.end() - window, gains.end(), 0.0);
  const double before = std::accumulate(gains.end() - 2 * window, gains.end() - window, 0.0);
  return last * std::max(0.5, last < 0.99 * before ? last / (before - last) : 100);
}

// The way to one solution.
struct Descent {
  Solution solution;
  Values residual;
  double baseline;
  Values gains{};
  double previous = 1;  // r·z

  // From the point of least error energy in the span of the earlier solutions.
  template <int B>
  Descent(const Matrix<B>& a, const RightSide& side, Values& scratch)
      : solution{Values(side.b.size())}, residual(side.b.size()), baseline(side.baseline) {
    const auto& earlier = side.earlier;
    const int count = static_cast<int>(earlier.size());
    const Vectors<double> basis{vectors_in(scratch, side.b.size(), 2 * count).data, side.b.size(),
                                count};
    const Vectors<double> images{basis[count], side.b.size(), count};
    // Successive solutions are nearly parallel; their differences are not.
    for_stretches([&](int first, int last) {
      for (int k = 0; k < count; ++k)
        for (int i = first; i < last; ++i)
          basis[k][i] = earlier[k][i] - (k ? earlier[k - 1][i] : 0);
    });
    a.multiply(basis, images);
    start(side.b, basis, images);
  }

  // Makes p the next direction, given the preconditioned residual. False if there is none.
  template <class T>
  bool turn(const T* z, double* p) {
    const double rz = dot(residual, z);
    const double beta = rz / std::exchange(previous, rz);
    for_stretches([=, is_first = gains.empty()](int first, int last) {
      if (is_first) std::fill(p + first, p + last, 0);
      for (int i = first; i < last; ++i) p[i] = z[i] + beta * p[i];
    });
    return rz != 0;
  }

  // Along p, whose image is q. Says whether the solution has then met the tolerance.
  bool advance(const double* p, const double* q, double tolerance) {
    const double alpha = previous / dot({p, residual.size()}, q);
    if (!(previous > 0 && alpha > 0 && std::isfinite(alpha)))
      throw SolveFailure("the matrix or its preconditioner is not positive definite");
    for_stretches([=, x = solution.x.data(), r = residual.data()](int first, int last) {
      for (int i = first; i < last; ++i) x[i] += alpha * p[i];
      for (int i = first; i < last; ++i) r[i] -= alpha * q[i];
    });
    gains.push_back(alpha * previous);
    solution.energy += gains.back();
    ++solution.iterations;
    const double net_energy = std::abs(solution.energy - baseline);
    const double allowed = tolerance * std::max(net_energy, kLeastNetEnergy * solution.energy);
    return remaining_energy(gains) <= allowed || gains.back() <= 1e-6 * allowed;
  }

 private:
  template <class Body>
  void for_stretches(const Body& body) const {
    for_blocks(static_cast<int>(residual.size()), kVectorGrain, body);
  }

  void start(View b, Vectors<const double> basis, Vectors<const double> images) {
    const int count = basis.count;
    Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(count, count);
    Eigen::VectorXd work(count);
    std::vector<std::array<const double*, 2>> pairs;
    for (int k = 0; k < count; ++k) {
      pairs.push_back({b.data(), basis[k]});
      for (int j = 0; j <= k; ++j) pairs.push_back({basis[j], images[k]});
    }
    const Values products = dots(pairs, static_cast<int>(b.size()));
    for (int k = 0, next = 0; k < count; ++k) {
      work[k] = products[next++];
      for (int j = 0; j <= k; ++j) gram(k, j) = products[next++];
    }
    gram.diagonal() *= 1 + 1e-8;
    const Eigen::VectorXd mix = count ? Eigen::VectorXd(gram.ldlt().solve(work)) : work;
    for_stretches([&, x = solution.x.data(), r = residual.data()](int first, int last) {
      std::copy(b.begin() + first, b.begin() + last, r + first);
      for (int k = 0; k < count; ++k) {
        const double share = mix[k];
        for (int i = first; i < last; ++i) x[i] += share * basis[k][i];
        for (int i = first; i < last; ++i) r[i] -= share * images[k][i];
      }
    });
    solution.energy = dot(b, solution.x.data()) + dot(residual, solution.x.data());
  }
};

// The descents keep in step, so that each pass over a matrix serves them all. For the list of those
// that are left, precondition(descents, list) returns Vectors of any floating type, each close to a
// multiple of A⁻¹ times the residual. The caller keeps the `scratch`, since new pages are slow.
template <int B, class Precondition>
std::vector<Solution> conjugate_gradients(const Matrix<B>& a, std::span<const RightSide> sides,
                                          const Precondition& precondition,
                                          const SolveOptions& options, Values& scratch) {
  const std::size_t size = std::size_t{B} * a.rows();
  std::vector<Descent> descents;
  std::vector<int> left;
  for (const RightSide& side : sides) {
    left.push_back(static_cast<int>(descents.size()));
    descents.emplace_back(a, side, scratch);
  }
  for (int iteration = 0; !left.empty(); ++iteration) {
    if (iteration >= options.max_iterations)
      throw SolveFailure("conjugate gradients did not converge in " +
                         std::to_string(options.max_iterations) + " iterations");
    options.poll();
    const int count = static_cast<int>(left.size());
    const auto z = precondition(descents, left);
    const Vectors<double> p{vectors_in(scratch, size, 2 * count).data, size, count};
    const Vectors<double> q{p[count], size, count};
    std::vector<char> has_turned(count);
    for (int k = 0; k < count; ++k) has_turned[k] = descents[left[k]].turn(z[k], p[k]);
    a.multiply(p, q);
    int kept = 0;
    for (int k = 0; k < count; ++k) {
      if (!has_turned[k] || descents[left[k]].advance(p[k], q[k], options.tolerance)) continue;
      if (kept < k) std::copy_n(p[k], size, p[kept]);
      left[kept++] = left[k];
    }
    left.resize(kept);
  }
  std::vector<Solution> solutions;
  for (Descent& descent : descents) solutions.push_back(std::move(descent.solution));
  return solutions;
}

}  // namespace levity
