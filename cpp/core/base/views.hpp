// Views of memory that the caller owns, and buffers for the vector routines.
#pragma once

#include <algorithm>
#include <new>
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

// The matrix whose rows of this width lie end to end in `flat`.
inline Rows<const double> unfold(std::span<const double> flat, Index width) {
  return {flat.data(), std::ssize(flat) / width, width, width};
}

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

template <class T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kLine{64};

  CacheLineAllocator() = default;
  template <class U>
  CacheLineAllocator(const CacheLineAllocator<U>&) {}

  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), kLine)); }
  void deallocate(T* p, std::size_t) { ::operator delete(p, kLine); }
  bool operator==(const CacheLineAllocator&) const = default;
};

// Starts on a cache line, so that no vector load straddles two.
template <class T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

// A matrix whose rows are padded for the vector routines. reset() zeroes it and reuses its storage.
class Matrix {
 public:
  void reset(Index rows, Index columns) {
    reshape(rows, columns);
    std::fill_n(values_.begin(), rows * stride_, 0.0);
  }

  // For a caller that writes every entry, the padding included.
  void reshape(Index rows, Index columns) {
    rows_ = rows;
    columns_ = columns;
    stride_ = round_up(columns, simd::kPad);
    if (std::ssize(values_) < rows * stride_) values_.resize(rows * stride_);
  }

  void assign(Rows<const double> from, double factor = 1) {
    reset(from.rows, from.columns);
    for (Index i = 0; i < rows_; ++i)
      std::ranges::transform(from[i], (*this)[i], [=](double x) { return factor * x; });
  }

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Index stride() const { return stride_; }
  double* operator[](Index i) { return values_.data() + i * stride_; }
  const double* operator[](Index i) const { return values_.data() + i * stride_; }
  Rows<const double> first_columns(Index n) const { return {(*this)[0], rows_, n, stride_}; }
  Rows<const double> view() const { return first_columns(columns_); }

 private:
  AlignedVector<double> values_;
  Index rows_ = 0, columns_ = 0, stride_ = 0;
};

}  // namespace depgof
