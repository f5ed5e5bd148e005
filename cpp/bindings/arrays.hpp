// Views of NumPy arrays for the core, its answers by name, and the release of the GIL around it.
#pragma once

#include <pybind11/gil_safe_call_once.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "bindings/gil.hpp"
#include "core/base/parallel.hpp"
#include "core/base/precision.hpp"

namespace depgof::bindings {

using namespace py::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Doubles = Array<double>;

// The value as such an array, or a null one. NumPy gives up the GIL to make a copy.
template <class T>
Array<T> converted(py::handle value) {
  if (Array<T>::check_(value)) return py::reinterpret_borrow<Array<T>>(value);
  auto array = py::reinterpret_steal<Array<T>>(py::handle());
  or_sleep([&] { array = Array<T>::ensure(value); });
  return array;
}

inline void require(bool condition, const char* what) {
  if (!condition) throw py::value_error(std::string("depgof._core: ") + what);
}

template <class T>
Array<T> as_array(py::handle value) {
  const Array<T> array = converted<T>(value);
  return array ? array : value.cast<Array<T>>();  // A second failure raises NumPy's error.
}

template <class T>
std::span<const T> items(const Array<T>& array) {
  return {array.data(), std::size_t(array.size())};
}

template <class T>
Rows<const T> rows(const Array<T>& array) {
  require(array.ndim() == 2, "expected a matrix");
  return {array.data(), array.shape(0), array.shape(1), array.shape(1)};
}

// One row a series, or a single row that all of them share.
inline Rows<const double> rows(const Doubles& array, Index series) {
  Rows<const double> view = rows(array);
  require(view.rows == series || view.rows == 1, "expected one row, or one for each series");
  return {view.data, series, view.columns, view.rows == 1 ? 0 : view.stride};
}

// Python remembers where it found an attribute only if the name is interned.
inline py::object attribute(py::handle owner, const char* name) {
  const auto interned = py::reinterpret_steal<py::object>(PyUnicode_InternFromString(name));
  if (!interned) throw py::error_already_set();
  return owner.attr(interned);
}

// Reads the attributes of Python objects as arrays, and keeps those alive for the views of them.
class Attributes {
 public:
  template <class T = double>
  Array<T> array(py::handle owner, const char* name) {
    auto value = as_array<T>(attribute(owner, name));
    kept_.push_back(value);
    return value;
  }

 private:
  std::vector<py::object> kept_;
};

// A new matrix, with the view through which the core fills it.
template <class T>
struct Output {
  Array<T> array;
  Rows<T> view;

  Output(Index n_rows, Index columns)
      : array({n_rows, columns}), view{array.mutable_data(), n_rows, columns, columns} {}
};

// Not by pybind11's constructor from a pointer, which gives up the GIL.
template <class Values>
auto array_of(const Values& values) {
  Array<typename Values::value_type> out(std::ssize(values));
  std::ranges::copy(values, out.mutable_data());
  return out;
}

inline Doubles copy_of(Rows<const double> matrix) {
  Output<double> out(matrix.rows, matrix.columns);
  for (Index i = 0; i < matrix.rows; ++i) std::ranges::copy(matrix[i], out.view[i].begin());
  return out.array;
}

// One member of each record, as an array.
template <class Record, class Base, class T>
Array<T> column(const std::vector<Record>& records, T Base::* member) {
  Array<T> out(Index(records.size()));
  T* to = out.mutable_data();
  for (const Record& record : records) *to++ = record.*member;
  return out;
}

inline const py::object& namespace_type() {
  PYBIND11_CONSTINIT static py::gil_safe_call_once_and_store<py::object> type;
  const auto find = [] { return py::module_::import("types").attr("SimpleNamespace"); };
  return type.call_once_and_store_result(find).get_stored();
}

// An object with these attributes. _core.pyi lists them for each function.
template <class... Fields>
py::object named(Fields&&... fields) {
  return namespace_type()(std::forward<Fields>(fields)...);
}

// Runs work(team) without the GIL, taking it back now and then to look for Ctrl-C.
template <class Work>
auto released(int threads, Work&& work) {
  require(threads >= 1, "threads must be positive");
  const ReleasedGil gil;
  [[maybe_unused]] const FullPrecision precision;
  return work(Team{threads, [&] { gil.check_signals(); }});
}

// Runs work() in a parallel loop of one task, so that Ctrl-C stops it at its checkpoints.
template <class Work>
void interruptible(Work&& work) {
  released(1, [&](const Team& team) { parallel_for(team, 1, [&](Index, int) { work(); }); });
}

}  // namespace depgof::bindings

// Arguments are converted in the same way.
template <class T>
struct pybind11::detail::pyobject_caster<depgof::bindings::Array<T>> {
  using Array = depgof::bindings::Array<T>;
  PYBIND11_TYPE_CASTER(Array, handle_type_name<Array>::name);

  bool load(handle given, bool) { return bool(value = depgof::bindings::converted<T>(given)); }
  static handle cast(handle array, return_value_policy, handle) { return array.inc_ref(); }
};
