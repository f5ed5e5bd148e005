// Vector types of the target's width, through the GCC and Clang vector extensions.

#if defined(__AVX512F__) || defined(DEPGOF_WIDEST)
constexpr int kBytes = 64;
#elif defined(__AVX2__)
constexpr int kBytes = 32;
#else
constexpr int kBytes = 16;
#endif

template <class T, int Bytes = kBytes>
struct VectorOf {
  typedef T type __attribute__((vector_size(Bytes)));
};
template <>
struct VectorOf<Wide> {
  using type = Wide;
};

template <class T>
using Vec = typename VectorOf<T>::type;
template <class T>
constexpr int kLanes = sizeof(Vec<T>) / sizeof(T);

constexpr int kDoubles = kLanes<double>;

using F32 = Vec<float>;
using F64 = Vec<double>;
using I32 = Vec<std::int32_t>;
using I64 = Vec<std::int64_t>;
using U32 = Vec<std::uint32_t>;
using U64 = Vec<std::uint64_t>;

#define DEPGOF_INLINE inline __attribute__((always_inline))
#define DEPGOF_UNROLL _Pragma("GCC unroll 32")

template <class T>
DEPGOF_INLINE Vec<T> load(const T* from) {
  Vec<T> v;
  __builtin_memcpy(&v, from, sizeof v);
  return v;
}

template <class T>
DEPGOF_INLINE void store(T* to, Vec<T> v) {
  __builtin_memcpy(to, &v, sizeof v);
}

DEPGOF_INLINE F64 absolute(F64 v) { return F64(U64(v) & 0x7fffffffffffffffu); }

template <class V>
DEPGOF_INLINE V larger(V a, V b) {
  return a > b ? a : b;
}

template <class V>
DEPGOF_INLINE V smaller(V a, V b) {
  return a < b ? a : b;
}

template <class V>
DEPGOF_INLINE V square_root(V x) {
  for (unsigned lane = 0; lane < sizeof x / sizeof x[0]; ++lane) {
    x[lane] = sizeof x[0] == sizeof(float) ? __builtin_sqrtf(x[lane]) : __builtin_sqrt(x[lane]);
  }
  return x;
}

DEPGOF_INLINE bool any(I64 mask) {
  std::int64_t found = 0;
  for (int lane = 0; lane < kDoubles; ++lane) found |= mask[lane];
  return found;
}

// Adds the lanes by halves, which keeps the chain of additions short.
template <class V>
DEPGOF_INLINE double sum(V v) {
  if constexpr (sizeof v == 2 * sizeof(double)) {
    return v[0] + v[1];
  } else {
    typename VectorOf<double, sizeof v / 2>::type halves[2];
    __builtin_memcpy(halves, &v, sizeof v);
    return sum(halves[0] + halves[1]);
  }
}

// c[0] + c[1] x + c[2] x^2 + ...
template <class V, class T, int N>
DEPGOF_INLINE V polynomial(V x, const T (&c)[N]) {
  V value = V{} + c[N - 1];
  DEPGOF_UNROLL
  for (int i = N - 2; i >= 0; --i) value = value * x + c[i];
  return value;
}
