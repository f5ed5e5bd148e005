#include <cstdlib>

#include "bindings/arrays.hpp"
#include "simd/dispatch.hpp"

namespace depgof::bindings {
void bind_counts(py::module_& module);
void bind_coefficients(py::module_& module);
void bind_laws(py::module_& module);
void bind_distances(py::module_& module);
void bind_calibrations(py::module_& module);
void bind_significance(py::module_& module);
void bind_change(py::module_& module);
void bind_monitor(py::module_& module);
void bind_seasons(py::module_& module);
void bind_exact(py::module_& module);
void bind_limits(py::module_& module);
void bind_families(py::module_& module);
}  // namespace depgof::bindings

PYBIND11_MODULE(_core, module, pybind11::mod_gil_not_used()) {
  using namespace depgof;
  if (const char* forced = std::getenv("DEPGOF_TARGET"); forced && *forced) simd::select(forced);
  unbind_calling_thread();
  const auto main_thread = pybind11::module_::import("threading").attr("main_thread")();
  bindings::main_thread = main_thread.attr("ident").cast<unsigned long>();
  // pybind11 gives up the GIL when it first looks these up. See gil.hpp.
  pybind11::dtype::of<double>();
  bindings::namespace_type();

  module.def("targets", simd::targets);
  module.def("target", [] { return simd::routines().name; });
  module.def("select_target", simd::select);
  module.def("has_openmp", has_openmp);
  module.def("available_threads", available_threads);
  bindings::bind_counts(module);
  bindings::bind_coefficients(module);
  bindings::bind_laws(module);
  bindings::bind_distances(module);
  bindings::bind_calibrations(module);
  bindings::bind_significance(module);
  bindings::bind_change(module);
  bindings::bind_monitor(module);
  bindings::bind_seasons(module);
  bindings::bind_exact(module);
  bindings::bind_limits(module);
  bindings::bind_families(module);
}
