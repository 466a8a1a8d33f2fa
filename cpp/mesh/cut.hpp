// How much of a cell a level set keeps.
#pragma once

#include "mesh/mesh.hpp"

namespace levity {

// kCut: the exact share where the linear field is >= 0. kNodal: the share of such vertices.
enum class Characteristic { kCut, kNodal };

template <int Dim>
double cut_share(const Point<Dim + 1>& phi, Characteristic rule) {
  std::array<double, Dim + 1> in{};
  std::array<double, Dim + 1> out{};
  int inside = 0;
  int outside = 0;
  for (int a = 0; a <= Dim; ++a) {
    if (phi[a] >= 0) {
      in[inside++] = phi[a];
    } else {
      out[outside++] = phi[a];
    }
  }
  if (rule == Characteristic::kNodal) return inside / (Dim + 1.0);

  const auto reach = [](double from, double to) { return from / (from - to); };
  const auto corner = [&](double apex, const auto& base) {
    double share = 1;
    for (int a = 0; a < Dim; ++a) share *= reach(apex, base[a]);
    return share;
  };
  if (inside == 1) return corner(in[0], out);
  if (outside == 1) return 1 - corner(out[0], in);
  // A wedge, as three tetrahedra: no term divides by a difference of like signs.
  const double p = reach(in[0], out[0]);
  const double q = reach(in[0], out[1]);
  const double r = reach(in[1], out[0]);
  const double s = reach(in[1], out[1]);
  return p * q + p * s * (1 - q) + r * s * (1 - p);
}

// Most cells are not cut, so this much is worth inlining.
template <int Dim>
inline double solid_share(const Point<Dim + 1>& phi, Characteristic rule) {
  int inside = 0;
  for (int a = 0; a <= Dim; ++a) inside += phi[a] >= 0;
  return inside == 0 ? 0 : inside == Dim + 1 ? 1 : cut_share<Dim>(phi, rule);
}

template <int Dim>
Values solid_shares(const Mesh<Dim>& mesh, View phi, Characteristic rule) {
  return tabulate<double>(
      mesh.cell_count(), [&](int k) { return solid_share<Dim>(mesh.corner_values(k, phi), rule); });
}

}  // namespace levity
