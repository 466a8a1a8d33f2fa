// Block Gauss-Seidel in single precision. Runs of rows are coloured so that runs of one colour
// are not coupled: they relax in parallel, and the result is that of one fixed serial order
// (Iwashita, Nakashima and Takahashi, 2012).
#pragma once

#include "linalg/block_matrix.hpp"

namespace levity {

template <int B>
class GaussSeidel {
  using Column = Lanes<float, B>;

 public:
  explicit GaussSeidel(const Matrix<B>& a)
      : run_(std::clamp(static_cast<int>(std::bit_floor(a.rows() / 128u)), 4, 2048)),
        threaded_(a.rows() > 8 * a.grain()),
        inverses_(std::size_t{B * B} * a.rows() + kLanePadding) {
    colour_runs(a.pattern);
    const auto side = [&](bool earlier) {
      return collect_rows(a.rows(), a.rows(), [&](int row, const auto& add) {
        for (int j : a.pattern[row])
          if (j != row && precedes(j, row) == earlier) add(j);
      });
    };
    earlier_ = {side(true), a.rows()};
    later_ = {side(false), a.rows()};
    update(a);
  }

  // Takes new values on the same pattern.
  void update(const Matrix<B>& a) {
    for_blocks(a.rows(), a.grain(), wide([&](int first, int last) {
                 for (int row = first; row < last; ++row) copy_row(a, row);
               }));
  }

  // One forward sweep from zero. Only the later rows' terms are then left in the residual.
  void presmooth(Vectors<const float> b, Vectors<float> x, Vectors<float> residual) const {
    sweep<true>(b, x);
    later_.for_products(x, residual,
                        [](float* place, const auto& terms) { Column::store(-terms, place); });
  }

  // The backward sweep, which makes a cycle symmetric.
  void postsmooth(Vectors<const float> b, Vectors<float> x) const { sweep<false>(b, x); }

 private:
  void colour_runs(const Graph& pattern) {
    const int runs = block_count(pattern.rows(), run_);
    const Graph coupled = collect_rows(runs, runs, [&](int run, const auto& add) {
      for (int row = run * run_; row < std::min(pattern.rows(), (run + 1) * run_); ++row)
        for (int j : pattern[row]) add(j / run_);
    });
    std::vector<std::array<int, 1>> colours(runs);
    std::vector<int> taken_by(runs + 1, -1);
    int count = 0;
    for (int run = 0; run < runs; ++run) {
      for (int other : coupled[run])
        if (other < run) taken_by[colours[other][0]] = run;
      while (taken_by[colours[run][0]] == run) ++colours[run][0];
      count = std::max(count, colours[run][0] + 1);
    }
    colour_runs_ = invert(colours, runs, count);
    colour_ = tabulate<int>(pattern.rows(), [&](int row) { return colours[row / run_][0]; });
  }

  bool precedes(int i, int j) const { return std::pair(colour_[i], i) < std::pair(colour_[j], j); }

  void copy_row(const Matrix<B>& a, int row) {
    int early = earlier_.begin(row);
    int late = later_.begin(row);
    for (int entry = a.begin(row); entry < a.end(row); ++entry) {
      if (a.column(entry) == row) {
        const Eigen::Matrix<double, B, B> inverse = inverse_of<B>(a.block(entry));
        std::copy_n(inverse.data(), B * B, &inverses_[std::size_t{B * B} * row]);
      } else {
        float* to = precedes(a.column(entry), row) ? earlier_.data(early++) : later_.data(late++);
        std::copy_n(a.data(entry), B * B, to);
      }
    }
  }

  template <bool Forward, std::size_t N>
  [[gnu::always_inline]] void relax(int first, int last, Vectors<const float> b,
                                    std::array<float*, N> x) const {
    const auto earlier = earlier_.view();
    const auto later = later_.view();
    const float* const inverses = inverses_.data();
    for (int row = Forward ? first : last - 1; Forward ? row < last : row >= first;
         row += Forward ? 1 : -1) {
      constexpr int kAhead = Forward ? kPrefetch : -kPrefetch;
      auto terms = earlier.template times<kAhead>(row, x);
      if constexpr (!Forward) {
        const auto more = later.template times<kAhead>(row, x);
        for (std::size_t n = 0; n < N; ++n) terms[n] += more[n];
      }
      const float* inverse = inverses + std::size_t{B * B} * row;
      for (int n = 0; n < int{N}; ++n) {
        if (n >= b.count) continue;
        typename Column::Vector solution = {};
        for (int c = 0; c < B; ++c)
          solution += Column::load(inverse + B * c) * (b[n][B * row + c] - terms[n][c]);
        Column::store(solution, x[n] + B * row);
      }
    }
  }

  template <bool Forward>
  void sweep(Vectors<const float> b, Vectors<float> x) const {
    const auto relax_run = wide([&](int begin, int end) {
      x.for_batches([&](int first, int count, auto batch) {
        relax<Forward>(begin, end, {b[first], b.size, count}, batch);
      });
    });
    const int colours = colour_runs_.rows();
#pragma omp parallel if (threaded_)
    for (int k = 0; k < colours; ++k) {
      const auto runs = colour_runs_[Forward ? k : colours - 1 - k];
#pragma omp for schedule(dynamic)
      for (int run : runs) relax_run(run * run_, std::min(later_.rows(), (run + 1) * run_));
    }
  }

  int run_;
  bool threaded_;
  std::vector<float> inverses_;
  std::vector<int> colour_;
  Graph colour_runs_;
  BlockMatrix<float, B> earlier_;
  BlockMatrix<float, B> later_;
};

}  // namespace levity
