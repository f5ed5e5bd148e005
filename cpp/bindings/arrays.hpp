// Views of NumPy arrays for the core, and the release of the GIL around it.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "core/distances.hpp"

namespace depgof::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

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
inline Rows<const double> rows(const Array<double>& array, Index series) {
  Rows<const double> view = rows(array);
  require(view.rows == series || view.rows == 1, "expected one row, or one for each series");
  return {view.data, series, view.columns, view.rows == 1 ? 0 : view.stride};
}

// A new matrix, with the view through which the core fills it.
template <class T>
struct Output {
  Array<T> array;
  Rows<T> view;

  Output(Index n_rows, Index columns)
      : array({n_rows, columns}), view{array.mutable_data(), n_rows, columns, columns} {}
};

// A new matrix whose rows are plain structs of T.
template <class Record, class T = double>
struct Records {
  Array<T> array;
  std::span<Record> view;

  explicit Records(Index count)
      : array({count, Index(sizeof(Record) / sizeof(T))}),
        view(reinterpret_cast<Record*>(array.mutable_data()), count) {}
};

// (values, times, counts), as the Python class Sorted holds them.
using SortedArrays = std::tuple<Array<double>, Array<std::int32_t>, Array<std::int64_t>>;

inline SortedPanel sorted(const SortedArrays& arrays, Index fewest = 1) {
  const auto& [values, times, counts] = arrays;
  const SortedPanel panel{rows(values), rows(times), items(counts)};
  require(values.size() == times.size() && counts.size() == panel.values.rows, "mismatched sample");
  for (const Index n : panel.counts) require(n >= fewest && n <= panel.values.columns, "bad count");
  return panel;
}

// (statistic, side, low, high), as the Python class Metric holds them.
using MetricFields = std::tuple<std::string, int, double, double>;

inline Metric metric(const MetricFields& fields) {
  const auto& [name, side, low, high] = fields;
  require(name == "ks" || name == "cvm" || name == "ad", "unknown statistic");
  return {name == "ks"    ? Statistic::ks
          : name == "cvm" ? Statistic::cvm
                          : Statistic::ad,
          side, low, high};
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
