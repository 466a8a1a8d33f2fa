// The prolongation of smoothed aggregation (Vaněk, Mandel and Brezina, 1996).
#pragma once

#include "linalg/products.hpp"

namespace levity {

// For each node, the values of its B unknowns in M motions that cost almost no energy.
template <int B, int M>
using Modes = std::vector<Eigen::Matrix<double, B, M>>;

// Couplings weaker than this, as from solid to void, do not put two nodes in one aggregate.
inline constexpr double kStrongCoupling = 0.03;
// 4 / (3 ρ), where ρ, the spectral radius of D⁻¹A, is a little over 2 for simplices.
inline constexpr double kProlongationDamping = 0.62;

// |A_ij| / sqrt(|A_ii| |A_jj|) for each entry, and zero on the diagonal.
template <int B>
std::vector<float> coupling_strengths(const Matrix<B>& a) {
  const Values scale = tabulate<double>(
      a.rows(), [&](int i) { return 1 / std::sqrt(a.block(a.pattern.find(i, i)).norm()); });
  std::vector<float> strength(a.pattern.items.size());
  for_each(a.rows(), [&](int i) {
    for (int entry = a.begin(i); entry < a.end(i); ++entry)
      if (const int j = a.column(entry); j != i)
        strength[entry] = static_cast<float>(a.block(entry).norm() * scale[i] * scale[j]);
  });
  return strength;
}

// Each node's aggregate, or none for a node that is coupled to nothing, such as a fixed one.
inline std::vector<int> aggregate(const Graph& pattern, const std::vector<float>& strength,
                                  double threshold) {
  std::vector<int> owner(pattern.rows(), -1);
  int count = 0;
  const auto seed_aggregates = [&](int least_size, bool only_untouched) {
    std::vector<int> members;
    for (int i = 0; i < pattern.rows(); ++i) {
      if (owner[i] >= 0) continue;
      members.assign(1, i);
      bool touched = false;
      for (int entry = pattern.offsets[i]; entry < pattern.offsets[i + 1]; ++entry) {
        if (!(strength[entry] > threshold)) continue;
        if (owner[pattern.items[entry]] >= 0)
          touched = true;
        else
          members.push_back(pattern.items[entry]);
      }
      if ((touched && only_untouched) || std::ssize(members) < least_size) continue;
      for (int member : members) owner[member] = count;
      ++count;
    }
  };
  const auto join_strongest = [&](double least_strength) {
    owner = tabulate<int>(pattern.rows(), [&](int i) {
      int best = owner[i];
      if (best >= 0) return best;
      double strongest = least_strength;
      for (int entry = pattern.offsets[i]; entry < pattern.offsets[i + 1]; ++entry)
        if (strength[entry] > strongest && owner[pattern.items[entry]] >= 0) {
          strongest = strength[entry];
          best = owner[pattern.items[entry]];
        }
      return best;
    });
  };
  seed_aggregates(3, true);
  join_strongest(threshold);
  seed_aggregates(2, false);
  join_strongest(0);
  return owner;
}

// Restricts the modes to each aggregate and makes them orthonormal there. What they were in
// the new basis becomes the coarse modes. A mode that depends on the others gives a zero column.
template <int B, int M>
BlockMatrix<double, B, M> tentative_prolongation(const std::vector<int>& owner,
                                                 const Modes<B, M>& modes, Modes<M, M>& coarse) {
  const int nodes = static_cast<int>(owner.size());
  const int count = std::ranges::max(owner) + 1;
  BlockMatrix<double, B, M> p(collect_rows(nodes, count,
                                           [&](int i, const auto& add) {
                                             if (owner[i] >= 0) add(owner[i]);
                                           }),
                              count);
  const Graph members = invert(p.pattern, nodes, count);
  coarse.assign(count, Eigen::Matrix<double, M, M>::Zero());
  for_blocks(count, 32, [&](int first, int last) {
    Eigen::Matrix<double, Eigen::Dynamic, M> q;
    for (int k = first; k < last; ++k) {
      const auto group = members[k];
      q.resize(B * group.size(), M);
      for (int n = 0; n < std::ssize(group); ++n) q.template middleRows<B>(B * n) = modes[group[n]];
      for (int c = 0; c < M; ++c) {
        const double before = q.col(c).norm();
        for (int d = 0; d < c; ++d) {
          coarse[k](d, c) = q.col(d).dot(q.col(c));
          q.col(c) -= coarse[k](d, c) * q.col(d);
        }
        const double after = q.col(c).norm();
        const bool independent = after > 1e-8 * before;
        coarse[k](c, c) = independent ? after : 0;
        q.col(c) *= independent ? 1 / after : 0;
      }
      for (int n = 0; n < std::ssize(group); ++n)
        p.block(p.begin(group[n])) = q.template middleRows<B>(B * n);
    }
  });
  return p;
}

// (I - ω D⁻¹ A) applied to the tentative prolongation.
template <int B, int M>
BlockMatrix<double, B, M> smoothed_prolongation(const Matrix<B>& a, const Modes<B, M>& modes,
                                                Modes<M, M>& coarse, int depth) {
  const double threshold = kStrongCoupling * std::pow(0.5, depth);
  const auto owner = aggregate(a.pattern, coupling_strengths(a), threshold);
  const auto tentative = tentative_prolongation<B, M>(owner, modes, coarse);
  auto p = product(a, tentative);
  for_blocks(a.rows(), a.grain(), [&](int first, int last) {
    for (int i = first; i < last; ++i) {
      const Eigen::Matrix<double, B, B> step =
          -kProlongationDamping * inverse_of<B>(a.block(a.pattern.find(i, i)));
      for (int entry = p.begin(i); entry < p.end(i); ++entry) {
        p.block(entry) = step * p.block(entry);
        if (p.column(entry) == owner[i]) p.block(entry) += tentative.block(tentative.begin(i));
      }
    }
  });
  return p;
}

}  // namespace levity
