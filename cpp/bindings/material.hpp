#pragma once

#include "bindings/arrays.hpp"
#include "fem/stiffness.hpp"

namespace levity::bindings {

using LamePair = std::pair<double, double>;

inline Lame to_lame(const LamePair& pair) {
  require(std::isfinite(pair.first), "lambda must be finite");
  return {pair.first, positive(pair.second, "mu")};
}

}  // namespace levity::bindings
