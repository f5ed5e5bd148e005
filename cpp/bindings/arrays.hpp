// Views of NumPy arrays for the core, its answers by name, and the release of the GIL around it.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "core/parallel.hpp"

namespace depgof::bindings {

namespace py = pybind11;
using namespace py::literals;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;
using Doubles = Array<double>;

inline void require(bool condition, const char* what) {
  if (!condition) throw py::value_error(std::string("depgof._core: ") + what);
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

// Reads the attributes of Python objects as arrays, and keeps those alive for the views of them.
class Attributes {
 public:
  template <class T = double>
  Array<T> array(py::handle owner, const char* name) {
    auto value = owner.attr(name).cast<Array<T>>();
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

// An object with these attributes. _core.pyi lists them for each function.
template <class... Fields>
py::object named(Fields&&... fields) {
  return py::module_::import("types").attr("SimpleNamespace")(std::forward<Fields>(fields)...);
}

// Runs work(team) without the GIL, taking it back now and then to look for Ctrl-C.
template <class Work>
auto released(int threads, Work&& work) {
  require(threads >= 1, "threads must be positive");
  const Team team{threads, [] {
                    py::gil_scoped_acquire gil;
                    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
                  }};
  py::gil_scoped_release no_gil;
  return work(team);
}

}  // namespace depgof::bindings
