#include <numbers>

#include "fixtures.hpp"
#include "mesh/boundary.hpp"
#include "mesh/cut.hpp"
#include "mesh/ordering.hpp"
#include "mesh/shape.hpp"
#include "render/raster.hpp"

namespace levity {

template <int Dim, class Function>
double cut_volume(const Mesh<Dim>& mesh, const Function& phi) {
  return integral(mesh, solid_shares(mesh, sample(mesh, phi), Characteristic::kCut));
}

TEST_IN_2D_AND_3D(Cut, PlanesGiveAnalyticVolumes) {
  const auto mesh = unit_box<Dim>(5);
  for (double c : {0.13, 0.4, 0.77, 1.0}) {
    EXPECT_NEAR(cut_volume(mesh, [&](const auto& x) { return c - x.sum(); }),
                std::pow(c, Dim) / (Dim == 2 ? 2 : 6), 1e-14);
    EXPECT_NEAR(cut_volume(mesh, [&](const auto& x) { return c - x[1]; }), c, 1e-14);
  }
}

TEST_IN_2D_AND_3D(Cut, BallConvergesAtSecondOrder) {
  const auto ball = [](const auto& x) { return 0.4 - (x.array() - 0.5).matrix().norm(); };
  const double exact = std::numbers::pi * (Dim == 2 ? 0.16 : 4 * 0.064 / 3);
  const double coarse = cut_volume(unit_box<Dim>(8, 0), ball) - exact;
  EXPECT_NEAR(coarse / (cut_volume(unit_box<Dim>(16, 0), ball) - exact), 4, 0.6);
}

TEST_IN_2D_AND_3D(Cut, SolidAndVoidFillTheCell) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 500; ++trial) {
    Point<Dim + 1> phi;
    for (double& value : phi) value = normal(random) * std::exp(5 * normal(random));
    const double share = solid_share<Dim>(phi, Characteristic::kCut);
    EXPECT_GE(share, 0);
    EXPECT_NEAR(share + solid_share<Dim>(-phi, Characteristic::kCut), 1, 1e-14);
  }
}

TEST(Cut, NodalRuleCountsVertices) {
  EXPECT_EQ(solid_share<3>({0, -1, -2, -3}, Characteristic::kNodal), 0.25);
}

TEST_IN_2D_AND_3D(Boundary, FacetsFaceOutward) {
  const auto mesh = unit_box<Dim>(3);
  double volume = 0;  // by the divergence theorem
  for (const auto& row : boundary_facets(mesh)) {
    Tensor<Dim> corners;
    for (int a = 0; a < Dim; ++a) corners.col(a) = mesh.points[row[a]];
    volume += corners.determinant() / (Dim == 2 ? 2 : 6);
    EXPECT_TRUE(contains(mesh.cells[row[Dim]], row[0]));
  }
  EXPECT_NEAR(volume, 1, 1e-14);
}

TEST(Shape, AspectRatioIsTheStretchOfARegularTriangle) {
  const Mesh<2> mesh({{0, 0}, {7, 0}, {3.5, std::sqrt(0.75)}}, {{0, 1, 2}});
  EXPECT_NEAR(aspect_ratios(mesh)[0], 7, 1e-12);
}

TEST(Shape, RegularTetrahedronIsIsotropic) {
  const Mesh<3> mesh({{1, 1, 1}, {1, -1, -1}, {-1, -1, 1}, {-1, 1, -1}}, {{0, 1, 2, 3}});
  EXPECT_NEAR(aspect_ratios(mesh)[0], 1, 1e-7);
}

TEST(Mesh, RefusesAnInvertedCell) {
  EXPECT_THROW(Mesh<2>({{0, 0}, {1, 0}, {0, 1}}, {{0, 2, 1}}), std::invalid_argument);
}

TEST(Mesh, ComponentsAreSplitByAGap) {
  const auto mesh = unit_box<2>(8);
  const auto labels =
      components(mesh.neighbours, [&](int v) { return std::abs(mesh.points[v].x() - 0.5) > 0.1; });
  EXPECT_EQ(std::ranges::max(labels), 1);
  EXPECT_EQ(std::ranges::count(labels, -1), 9);
}

TEST(Ordering, HalvesOfTheOrderAreHalvesOfTheBox) {
  const auto mesh = unit_box<2>(7, 0);
  const auto order = locality_order(mesh.points);
  for (int k = 0; k < 64; ++k) EXPECT_EQ(mesh.points[order[k]].x() < 0.5, k < 32);
}

TEST(Raster, NearestTriangleWinsAndOthersAreClipped) {
  const auto raster =
      rasterize({{-9, -9, 2}, {99, -9, 2}, {-9, 99, 2}, {0, 0, 1}, {4.1, 0, 1}, {0, 4.1, 1}},
                {{3, 4, 5}, {0, 1, 2}}, 10, 10);
  EXPECT_EQ(std::ranges::count(raster.triangle, 0), 10);
  EXPECT_EQ(std::ranges::count(raster.triangle, 1), 90);
}

}  // namespace levity
