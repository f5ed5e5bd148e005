// The integrand of a quadratic form's tail: see core/quadratic.cpp.

// det(z - T) = (re + i im) 2^exponent, at a point z below the real axis. Each row turns it
// clockwise by less than half a turn, so the number of times that it crosses the real axis fixes
// the branch of its logarithm.
struct Determinant {
  F64 z_re, z_im;
  F64 re = F64{} + 1.0, im = {};
  I64 exponent = {}, crossings = {};
  F64 last_re = {}, last_im = {};  // Without the last row, on the same scale.

  DEPGOF_INLINE void add_row(double diagonal, double coupling, bool first) {
    const F64 shifted = z_re - diagonal;
    const F64 next_re = re * shifted - (im * z_im + coupling * last_re);
    const F64 next_im = im * shifted + (re * z_im - coupling * last_im);
    crossings += I64((U64(next_im) ^ U64(first ? -re : im)) >> 63);
    const U64 biased = U64(absolute(next_re) + absolute(next_im)) >> 52;
    const F64 rescale = F64((2046 - biased) << 52);
    exponent += I64(biased) - 1023;
    last_re = re * rescale, last_im = im * rescale;
    re = next_re * rescale, im = next_im * rescale;
  }

  DEPGOF_INLINE F64 log_modulus() const {
    return vector_log(re * re + im * im) / 2 +
           __builtin_convertvector(exponent, F64) * (kLn2High + kLn2Low);
  }

  DEPGOF_INLINE F64 angle() const {
    return vector_angle(re, im) - 2 * kPi * __builtin_convertvector((crossings + 1) >> 1, F64);
  }
};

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

void contour_points(const Contour& contour, ContourPoints& points) {
  constexpr int kChains = 2;  // Each hides the latency of the other.
  const double n = double(contour.size), power = contour.copies / 2;
  for (int first = 0; first < kContourPoints; first += kChains * kDoubles) {
    const OnContour s[kChains] = {{contour, load(points.exp_t + first)},
                                  {contour, load(points.exp_t + first + kDoubles)}};
    Determinant dets[kChains] = {{s[0].re / s[0].norm, -s[0].im / s[0].norm},
                                 {s[1].re / s[1].norm, -s[1].im / s[1].norm}};
    for (Index j = 0; j < contour.size; ++j) {
      DEPGOF_UNROLL
      for (Determinant& det : dets) {
        det.add_row(contour.diagonal[j], contour.off[j] * contour.off[j], j == 0);
      }
    }
    for (int v = 0; v < kChains; ++v) {
      const auto& [re, im, velocity_re, velocity_im, norm] = s[v];
      const F64 log_modulus = n * vector_log(norm) / 2 + dets[v].log_modulus();
      const F64 log_size = power * (contour.log_det - log_modulus) - contour.q * (re - 1.0);
      const F64 size = vector_exp(smaller(log_size, F64{} + 200.0));
      const auto [cos, sin] =
          vector_turn(-power * (n * vector_angle(re, im) + dets[v].angle()) - contour.q * im);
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

constexpr ContourKernels kContour = {.contour_points = contour_points};
