// Vector types of the target's width, through the GCC and Clang vector extensions.

#if defined(__AVX512F__)
constexpr int kBytes = 64;
#elif defined(__AVX2__)
constexpr int kBytes = 32;
#else
constexpr int kBytes = 16;
#endif

template <class T>
struct VectorOf {
  typedef T type __attribute__((vector_size(kBytes)));
};
template <>
struct VectorOf<Wide> {
  using type = Wide;
};

template <class T>
using Vec = typename VectorOf<T>::type;
template <class T>
constexpr int kLanes = sizeof(Vec<T>) / sizeof(T);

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

DEPGOF_INLINE double sum(F64 v) {
  double total = 0;
  for (int lane = 0; lane < kLanes<double>; ++lane) total += v[lane];
  return total;
}

// c[0] + c[1] x + c[2] x^2 + ...
template <class V, class T, int N>
DEPGOF_INLINE V polynomial(V x, const T (&c)[N]) {
  V value = V{} + c[N - 1];
  DEPGOF_UNROLL
  for (int i = N - 2; i >= 0; --i) value = value * x + c[i];
  return value;
}
