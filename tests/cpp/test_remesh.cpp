#include "fixtures.hpp"
#include "mesh/boundary.hpp"
#include "mesh/nearest.hpp"
#include "remesh/mmg.hpp"
#include "remesh/polish.hpp"
#include "remesh/transfer.hpp"

namespace levity {

TEST_IN_2D_AND_3D(Transfer, KeepsLinearFields) {
  const auto from = unit_box<Dim>(5);
  const auto to = unit_box<Dim>(7);
  const auto linear = [](const auto& x) { return 2 + slope<Dim>().dot(x); };
  const Values moved = transfer(from, sample(from, linear), 1, to.points);
  for (int v = 0; v < to.vertex_count(); ++v) EXPECT_NEAR(moved[v], linear(to.points[v]), 1e-13);
}

TEST(Transfer, APointJustOutsideTakesANearbyValue) {
  const auto mesh = unit_box<2>(8);
  const Values height = sample(mesh, [](const auto& x) { return x[1]; });
  EXPECT_NEAR(transfer<2>(mesh, height, 1, {{1.001, 0.3}})[0], 0.3, 2e-3);
}

TEST(Nearest, FindsAFaceASideAndACorner) {
  const Point<3> origin(0, 0, 0);
  const Point<3> x(1, 0, 0);
  const Point<3> y(0, 1, 0);
  const Point<3> far(0, 0, 9);
  const NearestSimplex<3> tree({{far, far + x, far + y}, {origin, x, y}, {far, x, y}},
                               std::array{0, 0, 1});
  const auto expect = [&](const Point<3>& point, const Point<3>& weights) {
    EXPECT_EQ(tree.find(point, 0).simplex, 1);
    EXPECT_NEAR((tree.find(point, 0).weights - weights).norm(), 0, 1e-15);
  };
  expect({0.2, 0.3, 1}, {0.5, 0.2, 0.3});
  expect({2, 2, -1}, {0, 0.5, 0.5});
  expect({3, -1, 0}, {0, 1, 0});
  EXPECT_EQ(tree.find(origin, 1).simplex, 2);
}

// The unit box, and the same metric at each of its vertices.
template <int Dim>
std::pair<TaggedArrays, Values> tagged_box(const Tensor<Dim>& metric) {
  const auto mesh = unit_box<Dim>(4, 0);
  TaggedArrays in;
  Values metrics;
  for (const auto& point : mesh.points) {
    in.points.insert(in.points.end(), point.begin(), point.end());
    metrics.insert(metrics.end(), metric.data(), metric.data() + Dim * Dim);
  }
  for (const auto& cell : mesh.cells) in.cells.insert(in.cells.end(), cell.begin(), cell.end());
  for (const auto& row : boundary_facets(mesh))
    in.facets.insert(in.facets.end(), row.begin(), row.end() - 1);
  in.cell_refs.assign(mesh.cell_count(), 0);
  in.facet_refs.assign(in.facets.size() / Dim, 1);
  return {in, metrics};
}

TEST(Polish, KeepsBothRegionsOfABoxWhileItCoarsensOrRefines) {
  const auto volumes = [](const TaggedArrays& mesh) {
    std::array<double, 2> sums{};
    const auto point = [&](std::size_t at) { return Point<3>(&mesh.points[3 * mesh.cells[at]]); };
    for (std::size_t k = 0; k < mesh.cell_refs.size(); ++k) {
      Tensor<3> edges;
      for (int a = 0; a < 3; ++a) edges.col(a) = point(4 * k + a + 1) - point(4 * k);
      sums[mesh.cell_refs[k]] += edges.determinant() / 6;
    }
    return sums;
  };
  for (const auto& [size, cells] : {std::pair(0.8, 0), std::pair(0.2, 900)}) {
    auto [in, metric] = tagged_box<3>(Tensor<3>::Identity() / (size * size));
    std::fill_n(in.cell_refs.begin(), in.cell_refs.size() / 2, 1);
    const Polished out = polish({in, metric, {}, -1, 1e-9, 35, 35, 0.6, cells});
    for (int ref : {0, 1}) EXPECT_NEAR(volumes(out.mesh)[ref], volumes(in)[ref], 1e-9);
    EXPECT_GT(std::ranges::min(out.qualities), 0.1);
    EXPECT_TRUE(cells ? out.qualities.size() > 800 : out.qualities.size() < 250);
  }
}

TEST_IN_2D_AND_3D(Mmg, StretchesCellsAndKeepsTheVolume) {
  Tensor<Dim> metric = 10 * Tensor<Dim>::Identity();
  metric(1, 1) = 1000;  // a wrong order of the components would put this elsewhere
  const auto [in, metrics] = tagged_box<Dim>(metric);
  const RemeshRequest request{Dim, in, metrics, {}, {}, 0.01, 1, 0.01, 0, 35, 1000};
  const TaggedArrays out = remesh(request);
  double volume = 0;
  Point<Dim> extent = Point<Dim>::Zero();
  const auto point = [&](int at) { return Point<Dim>(&out.points[Dim * out.cells[at]]); };
  for (int at = 0; at < std::ssize(out.cells); at += Dim + 1) {
    Tensor<Dim> edges;
    for (int a = 0; a < Dim; ++a) edges.col(a) = point(at + a + 1) - point(at);
    volume += edges.determinant() / (Dim == 2 ? 2 : 6);
    extent += edges.cwiseAbs().rowwise().sum();
  }
  EXPECT_NEAR(volume, 1, 1e-12);
  EXPECT_NEAR(extent[0] / extent[1], 10, 4);
}

}  // namespace levity
