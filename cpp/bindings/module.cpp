#include <omp.h>

#include "bindings/arrays.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace levity::bindings;
  define_mesh(module);
  define_fem(module);
  define_grid(module);
  define_linalg(module);
  define_metric(module);
  define_remesh(module);
  define_render(module);
  define_stress(module);
  define_surface(module);

  module.def("thread_count", &omp_get_max_threads);
  module.def(
      "set_thread_count",
      [](int count) {
        require(count >= 1 && count <= 1024, "count must lie between 1 and 1024");
        omp_set_num_threads(count);
      },
      "count"_a);
  module.def("release_threads", [] { omp_pause_resource_all(omp_pause_soft); });
}
