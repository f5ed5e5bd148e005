// Views of memory that the caller owns.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "simd/table.hpp"

namespace depgof {

// A matrix with contiguous rows. A stride of zero shares one row among all series.
template <class T>
struct Rows {
  T* data = nullptr;
  Index rows = 0;
  Index columns = 0;
  Index stride = 0;

  std::span<T> operator[](Index i) const { return {data + i * stride, std::size_t(columns)}; }
};

// Doubles with one series a row, at any strides. NaN marks a missing value.
struct Panel {
  const double* data;
  Index series;
  Index length;
  Index series_stride;
  Index time_stride;
};

constexpr Index round_up(Index n, Index multiple) {
  return (n + multiple - 1) / multiple * multiple;
}

// A matrix whose rows are padded for the vector kernels. reset() zeroes it and reuses its storage.
class Matrix {
 public:
  void reset(Index rows, Index columns) {
    rows_ = rows;
    columns_ = columns;
    stride_ = round_up(columns, simd::kPad);
    values_.assign(rows * stride_ + simd::kPad, 0.0);
    const auto misalignment = reinterpret_cast<std::uintptr_t>(values_.data()) / sizeof(double);
    offset_ = -misalignment % simd::kPad;
  }

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index stride() const { return stride_; }
  double* operator[](Index i) { return values_.data() + offset_ + i * stride_; }
  const double* operator[](Index i) const { return values_.data() + offset_ + i * stride_; }
  Rows<const double> view() const { return {(*this)[0], rows_, columns_, stride_}; }

 private:
  std::vector<double> values_;
  Index rows_ = 0, columns_ = 0, stride_ = 0, offset_ = 0;
};

}  // namespace depgof
