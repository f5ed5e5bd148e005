// The integrand of a quadratic form's tail: see core/nulls/quadratic.cpp.

struct OnContour {
  F64 re, im, velocity_re, velocity_im, norm;

  DEPGOF_INLINE OnContour(const Contour& contour, F64 exp_t) {
    const F64 cosh = (exp_t + 1.0 / exp_t) / 2, sinh = exp_t - cosh;
    re = 1.0 + contour.width * contour.bend * (cosh - 1.0);
    im = contour.width * sinh;
    velocity_re = contour.bend * im;
    velocity_im = contour.width * cosh;
    norm = re * re + im * im;
  }
};

// A determinant (re + i im) 2^exponent, which each row turns clockwise by less than half a turn.
// So the number of times that it crosses the real axis fixes the branch of its logarithm.
struct Winding {
  F64 re = F64{} + 1.0, im = -F64{};
  I64 exponent = {}, crossings = {};

  DEPGOF_INLINE void turn_to(F64 next_re, F64 next_im) {
    crossings += I64((U64(next_im) ^ U64(im)) >> 63);
    re = next_re, im = next_im;
  }

  // Brings it near 1 by a power of two, which it returns.
  DEPGOF_INLINE F64 rescale() {
    const U64 biased = U64(absolute(re) + absolute(im)) >> 52;
    const F64 factor = F64((2046 - biased) << 52);
    exponent += I64(biased) - 1023;
    re *= factor, im *= factor;
    return factor;
  }

  DEPGOF_INLINE F64 log_modulus() const {
    return vector_log(re * re + im * im) / 2 +
           __builtin_convertvector(exponent, F64) * (kLn2High + kLn2Low);
  }

  DEPGOF_INLINE F64 angle() const {
    return vector_angle(re, im) - 2 * kPi * __builtin_convertvector((crossings + 1) >> 1, F64);
  }
};

// det(1 - s T), as s^size det(1 / s - T).
struct TridiagonalDeterminant {
  const double *diagonal, *off;
  Index size;
  OnContour s;
  F64 z_re = s.re / s.norm, z_im = -s.im / s.norm;
  Winding det = {};
  F64 last_re = {}, last_im = {};  // Without the last row, on the same scale.

  DEPGOF_INLINE void add_row(Index j) {
    const F64 re = det.re, im = det.im, shifted = z_re - diagonal[j];
    const double coupling = off[j] * off[j];
    det.turn_to(re * shifted - (im * z_im + coupling * last_re),
                im * shifted + (re * z_im - coupling * last_im));
    last_re = re, last_im = im;
  }

  DEPGOF_INLINE void rescale() {
    const F64 factor = det.rescale();
    last_re *= factor, last_im *= factor;
  }

  DEPGOF_INLINE F64 log_modulus() const {
    return double(size) * vector_log(s.norm) / 2 + det.log_modulus();
  }

  DEPGOF_INLINE F64 angle() const { return double(size) * vector_angle(s.re, s.im) + det.angle(); }
};

// det(1 - s T), as the height of a string. Negative weights would turn it the other way, so then
// this follows its conjugate.
struct BridgeDeterminant {
  const double *weights, *gaps;
  OnContour s;
  double sign = weights[0] < 0 ? -1 : 1;
  F64 s_im = sign * s.im;
  Winding height = {.re = F64{} + gaps[0]};
  F64 slope_re = F64{} + 1.0, slope_im = -F64{};  // So that an underflow crosses no axis.

  DEPGOF_INLINE void add_row(Index j) {
    slope_re -= weights[j] * (s.re * height.re - s_im * height.im);
    slope_im -= weights[j] * (s.re * height.im + s_im * height.re);
    height.turn_to(height.re + gaps[j + 1] * slope_re, height.im + gaps[j + 1] * slope_im);
  }

  DEPGOF_INLINE void rescale() {
    const F64 factor = height.rescale();
    slope_re *= factor, slope_im *= factor;
  }

  DEPGOF_INLINE F64 log_modulus() const { return height.log_modulus(); }
  DEPGOF_INLINE F64 angle() const { return sign * height.angle(); }
};

// The determinant stays within range over `run` rows.
template <class Determinant, class... Form>
DEPGOF_INLINE void contour_points(const Contour& contour, ContourPoints& points, Index rows,
                                  Index run, Form... form) {
  constexpr int kChains = 2;  // Each hides the latency of the other.
  const double power = contour.copies / 2;
  for (int first = 0; first < kContourPoints; first += kChains * kDoubles) {
    Determinant dets[kChains] = {{form..., {contour, load(points.exp_t + first)}},
                                 {form..., {contour, load(points.exp_t + first + kDoubles)}}};
    for (Index j = 0; j < rows;) {
      for (const Index end = smaller(rows, j + run); j < end; ++j) {
        DEPGOF_UNROLL
        for (Determinant& det : dets) det.add_row(j);
      }
      DEPGOF_UNROLL
      for (Determinant& det : dets) det.rescale();
    }
    DEPGOF_UNROLL
    for (int v = 0; v < kChains; ++v) {
      const auto& [re, im, velocity_re, velocity_im, norm] = dets[v].s;
      const F64 log_size =
          power * (contour.log_det - dets[v].log_modulus()) - contour.q * (re - 1.0);
      const F64 size = vector_exp(smaller(log_size, F64{} + 200.0));
      const auto [cos, sin] = vector_turn(-power * dets[v].angle() - contour.q * im);
      const F64 term_re = size * (cos * velocity_re - sin * velocity_im);
      const F64 term_im = size * (cos * velocity_im + sin * velocity_re);
      const int at = first + v * kDoubles;
      store(points.density + at, term_im);
      store(points.tail + at, (term_im * re - term_re * im) / norm);
      store(points.square + at, term_re * term_re + term_im * term_im);
      store(points.growth + at, size * size / norm);
    }
  }
}

void tridiagonal_points(const double* diagonal, const double* off, Index size,
                        const Contour& contour, ContourPoints& points) {
  // A row multiplies the determinant by at least the imaginary part of 1 / s, which is over 1e-33.
  const bool moderate = dot(diagonal, diagonal, size) + dot(off, off, size) < 1e30;
  contour_points<TridiagonalDeterminant>(contour, points, size, moderate ? 8 : 1, diagonal, off,
                                         size);
}

void bridge_points(const double* weights, const double* gaps, Index size, const Contour& contour,
                   ContourPoints& points) {
  contour_points<BridgeDeterminant>(contour, points, size, 1, weights, gaps);
}

constexpr ContourRoutines kContour = {.tridiagonal_points = tridiagonal_points,
                                      .bridge_points = bridge_points};
