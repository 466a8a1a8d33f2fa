#pragma once

#include <cmath>

namespace levity {

// The root of a decreasing function with excess(low) > 0, by doubling steps until it is
// bracketed and then the Illinois rule (Dowell and Jarratt, 1971). narrow(low, high) hears of
// each new bracket. Where there is no root, the result is the closest point found.
template <class Excess, class Narrow>
double decreasing_root(const Excess& excess, const Narrow& narrow, double low, double step,
                       double tolerance) {
  double above = excess(low);
  if (above <= tolerance) return low;
  double high = low + step, below = excess(high);
  for (int doublings = 0; below > 0; ++doublings) {
    if (doublings == 64) return high;
    low = high, above = below, high += step *= 2, below = excess(high);
  }
  double best = above < -below ? low : high, least = std::fmin(above, -below);
  for (int k = 0, side = 0; k < 200 && least > tolerance && high - low > 1e-14 * step; ++k) {
    narrow(low, high);
    const double middle = low + (high - low) * above / (above - below), value = excess(middle);
    if (std::abs(value) < least) best = middle, least = std::abs(value);
    if (value > 0) {
      low = middle, above = value, below /= side > 0 ? 2 : 1, side = 1;
    } else {
      high = middle, below = value, above /= side < 0 ? 2 : 1, side = -1;
    }
  }
  return best;
}

}  // namespace levity
