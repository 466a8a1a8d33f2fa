// Checked conversions from and to NumPy: nothing wrong in shape, range or value gets past them.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <cmath>
#include <cstring>
#include <variant>

#include "mesh/mesh.hpp"

namespace levity::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style>;
using Shape = std::vector<py::ssize_t>;

inline constexpr py::ssize_t kAny = -1;
inline constexpr py::ssize_t kMaxRows = 100'000'000;  // keeps every offset inside an int

inline void require(bool holds, const std::string& message) {
  if (!holds) throw py::value_error(message);
}

inline double positive(double value, const char* name) {
  require(value > 0 && std::isfinite(value), std::string(name) + " must be positive and finite");
  return value;
}

inline double not_negative(double value, const char* name) {
  return value == 0 ? 0 : positive(value, name);
}

template <class T>
std::span<const T> view(const Array<T>& array, const Shape& shape, const char* name) {
  bool fits = array.ndim() == std::ssize(shape) && array.shape(0) <= kMaxRows;
  std::string expected;
  for (int axis = 0; axis < std::ssize(shape); ++axis) {
    fits = fits && (shape[axis] == kAny || shape[axis] == array.shape(axis));
    expected += (axis ? ", " : "") + (shape[axis] == kAny ? "n" : std::to_string(shape[axis]));
  }
  require(fits, std::string(name) + " must have the shape (" + expected + ")");
  const std::span<const T> values(array.data(), array.size());
  if constexpr (std::is_floating_point_v<T>) {
    // Zero times NaN or infinity is NaN, and this sum is vectorized.
    const double probe = (Eigen::Map<const Eigen::ArrayXd>(values.data(), values.size()) * 0).sum();
    require(probe == 0, std::string(name) + " must be finite");
  }
  return values;
}

inline std::span<const int> indices(const Array<int>& array, const Shape& shape, py::ssize_t limit,
                                    const char* name) {
  const auto values = view(array, shape, name);
  require(std::ranges::all_of(values, [&](int i) { return i >= 0 && i < limit; }),
          std::string(name) + " holds an index out of range");
  return values;
}

inline bool is_planar(const Array<double>& points) {
  return points.ndim() == 2 && points.shape(1) == 2;
}

template <class Row, class T>
std::vector<Row> to_rows(std::span<const T> values) {
  std::vector<Row> rows(values.size_bytes() / sizeof(Row));
  if (!rows.empty())
    std::memcpy(static_cast<void*>(rows.data()), values.data(), values.size_bytes());
  return rows;
}

template <int Dim>
std::vector<Point<Dim>> to_points(const Array<double>& points) {
  return to_rows<Point<Dim>>(view(points, {kAny, Dim}, "points"));
}

// Hands the rows' memory to NumPy; `row_shape` is the shape of what follows the first axis.
template <class T, class Row>
Array<T> to_array(std::vector<Row> rows, Shape row_shape = {}) {
  py::ssize_t count = rows.size() * sizeof(Row) / sizeof(T);
  for (const auto extent : row_shape) count /= extent;
  row_shape.insert(row_shape.begin(), count);
  auto* owned = new std::vector<Row>(std::move(rows));
  const py::capsule owner(owned, [](void* p) { delete static_cast<std::vector<Row>*>(p); });
  return Array<T>(row_shape, reinterpret_cast<const T*>(owned->data()), owner);
}

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release released;
  return work();
}

// Python sees one mesh class for both dimensions.
struct AnyMesh {
  std::variant<Mesh<2>, Mesh<3>> held;

  template <class Use>
  auto visit(const Use& use) const {
    return std::visit(use, held);
  }
  int dimension() const { return static_cast<int>(held.index()) + 2; }
  int vertex_count() const {
    return visit([](const auto& mesh) { return mesh.vertex_count(); });
  }
  int cell_count() const {
    return visit([](const auto& mesh) { return mesh.cell_count(); });
  }
  View vertex_field(const Array<double>& array, const char* name) const {
    return view(array, {vertex_count()}, name);
  }
  // Runs work(mesh) without the GIL and returns its rows as an array.
  template <class T = double, class Work>
  Array<T> compute(const Work& work, const Shape& row_shape = {}) const {
    return visit([&](const auto& mesh) {
      return to_array<T>(without_gil([&] { return work(mesh); }), row_shape);
    });
  }
};

void define_mesh(py::module_& module);
void define_fem(py::module_& module);
void define_grid(py::module_& module);
void define_linalg(py::module_& module);
void define_metric(py::module_& module);
void define_remesh(py::module_& module);
void define_render(py::module_& module);
void define_stress(py::module_& module);
void define_surface(py::module_& module);

}  // namespace levity::bindings
