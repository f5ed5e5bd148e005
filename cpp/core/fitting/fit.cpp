#include "core/fitting/fit.hpp"

#include <cmath>
#include <optional>

#include "core/fitting/likelihood.hpp"
#include "core/fitting/newton.hpp"
#include "simd/dispatch.hpp"

namespace depgof {
namespace {

using simd::Family;
using simd::Law;

bool loc_is_lower_edge(Family family) {
  return family == Family::gamma || family == Family::weibull || family == Family::lognormal ||
         family == Family::pareto;
}

// Coordinates for a fit that are unbounded, free of the data's units, and nearly orthogonal. They
// are the free shapes; then the centre, or the gap between the edge and the data; then the width,
// or the distance from the edge to the centre of the data.
class Coordinates {
 public:
  Coordinates(const Law& known, const FitRules& rules, std::span<const double> x)
      : known_(known), shapes_(rules.shapes), edge_(rules.edge), lowest_(x.front()) {
    const double first = x[x.size() / 4], third = x[3 * x.size() / 4];
    centre_ = (first + third) / 2;
    width_ = third - first;
    // The thin tail of this law must reach the extreme values from the start.
    if (known.family == Family::extreme_value)
      width_ = std::max(width_, (x.back() - x.front()) / 5);
  }

  double width() const { return width_; }

  std::vector<double> start() const {
    std::vector<double> point;
    for (Index i = 0; i < shape_count(known_.family); ++i) {
      if (std::isnan(known_.shapes[i]))
        point.push_back(shapes_[i].positive() ? std::log(shapes_[i].start) : shapes_[i].start);
    }
    point.resize(point.size() + std::isnan(known_.loc) + std::isnan(known_.scale));
    return point;
  }

  Law law(std::span<const double> point) const {
    Law law = known_;
    const double* next = point.data();
    for (Index i = 0; i < shape_count(law.family); ++i) {
      if (std::isnan(law.shapes[i]))
        law.shapes[i] = shapes_[i].positive() ? std::exp(*next++) : *next++;
    }
    const double place = std::isnan(law.loc) ? *next++ : 0;
    const double stretch = std::isnan(law.scale) ? std::exp(*next) : 0;
    if (loc_is_lower_edge(law.family)) {
      if (std::isnan(law.loc))
        law.loc = lowest_ - edge_.relative_margin * std::abs(lowest_) -
                  width_ / edge_.gaps_per_width * std::exp(place);
      if (stretch)
        law.scale =
            stretch * (centre_ - law.loc) / (law.family == Family::gamma ? law.shapes[0] : 1);
      return law;
    }
    const auto [first, third] = quartiles(law);
    if (stretch) law.scale = stretch * width_ / (third - first);
    if (std::isnan(law.loc)) law.loc = centre_ + width_ * place - law.scale * (first + third) / 2;
    return law;
  }

  bool within_range(const Law& law) const {
    for (Index i = 0; i < shape_count(law.family); ++i) {
      if (std::isnan(known_.shapes[i]) &&
          !(law.shapes[i] > shapes_[i].low && law.shapes[i] < shapes_[i].high))
        return false;
    }
    return true;
  }

 private:
  // The approximate quartiles of the standard law.
  static std::pair<double, double> quartiles(const Law& law) {
    const auto [a, b] = law.shapes;
    if (law.family == Family::johnson)
      return {std::sinh((-0.6745 - a) / b), std::sinh((0.6745 - a) / b)};
    if (law.family == Family::extreme_value) return {-0.33, 1.25};
    const double third = law.family == Family::mixture ? 0.6745 * std::exp(-a * a) : 0.73;
    return {-third, third};
  }

  Law known_;
  std::array<ShapeRange, 2> shapes_;
  EdgeRules edge_;
  double lowest_, centre_, width_;
};

struct Optimum {
  Law law;
  bool at_limit;
  std::vector<double> point;
};

// Fits one sorted series at a time, and returns nothing for a series that it declines.
class Fitter {
 public:
  std::optional<Optimum> fit(Law known, const FitRules& rules, std::span<const double> x) {
    x_ = x, rules_ = rules;
    const double width = Coordinates(known, rules, x).width();
    if (!(width > 0 && std::isfinite(x.back() - x.front()))) return {};
    const auto ties = std::ranges::upper_bound(x, x[0]) - x.begin();
    if (known.family == Family::pareto && std::isnan(known.loc)) known.loc = x[0];
    if (!loc_is_lower_edge(known.family) || known.loc < x[0]) return uncensored_maximum(known);
    if (known.family == Family::pareto && known.loc == x[0]) {
      // The density is positive at the edge, so the edge goes just below the least value.
      known.loc -= rules.edge.relative_margin * std::abs(x[0]) + rules.edge.width_margin * width;
      const auto found = uncensored_maximum(known);
      // Ties on the edge can make the scale collapse, which is no fit.
      return found && found->law.scale > 1e3 * (x[0] - known.loc) ? found : std::nullopt;
    }
    // A value on a fixed edge was rounded onto it. Beside a free edge, the least is censored.
    likelihood_.assign(x, ties, std::isnan(known.loc) ? x[0] : (x[0] + x[ties]) / 2);
    if (!std::isnan(known.loc)) return known.loc == x[0] ? maximise(known, {}) : std::nullopt;
    const auto censored = maximise(known, {});
    const auto found = censored && density_vanishes_at_edge(censored->law)
                           ? uncensored_maximum(known, censored)
                           : std::nullopt;
    if (!found) likelihood_.assign(x);
    return found ? found : censored;
  }

  double log_likelihood(const Law& law) { return likelihood_.exact(law); }

 private:
  // A local maximum of the uncensored likelihood, unless its density is positive at a free edge.
  std::optional<Optimum> uncensored_maximum(const Law& known,
                                            const std::optional<Optimum>& from = {}) {
    likelihood_.assign(x_);
    const auto found = maximise(known, from);
    const bool fixed_edge = !std::isnan(known.loc) && loc_is_lower_edge(known.family);
    return found && (fixed_edge || density_vanishes_at_edge(found->law)) ? found : std::nullopt;
  }

  // Also true of a family whose loc is no edge.
  bool density_vanishes_at_edge(const Law& law) const {
    if (!loc_is_lower_edge(law.family)) return true;
    double log_density = 0, below = 0;
    simd::routines().log_densities(law, x_.data(), 1, &log_density);
    simd::routines().tails(law, x_.data(), 1, &below, nullptr);
    return !((x_[0] - law.loc) * std::exp(log_density) / below <= rules_.edge.vanishing_power);
  }

  // Newton's method, on the condensed values first. A shape that passes its limit is held there.
  std::optional<Optimum> maximise(Law known, const std::optional<Optimum>& from) {
    if (from && from->at_limit) known.shapes[0] = from->law.shapes[0];
    const Coordinates coordinates(known, rules_, x_);
    Newton newton(from ? from->point : coordinates.start(),
                  {.difference = 0.02, .looks_ahead = false, .follows_plateau = true});
    const auto maximise_on = [&](double (Likelihood::*objective)(const Law&)) {
      while (newton.running()) {
        const auto points = newton.requested();
        values_.resize(points.rows);
        for (Index i = 0; i < points.rows; ++i)
          values_[i] = (likelihood_.*objective)(coordinates.law(points[i]));
        newton.supply(values_);
        if (!coordinates.within_range(coordinates.law(newton.point()))) return false;
      }
      return newton.converged();
    };
    bool converged = maximise_on(&Likelihood::condensed);
    // The mixture's density is costly, and the condensed maximum is within 1e-3 standard errors.
    const auto near_enough = [&] {
      return known.family == Family::mixture &&
             std::abs(likelihood_.exact(coordinates.law(newton.point())) - newton.value()) < 1e-2;
    };
    if (converged && !near_enough()) newton.resume(), converged = maximise_on(&Likelihood::exact);
    Optimum found{coordinates.law(newton.point()),
                  from && from->at_limit,
                  {newton.point().begin(), newton.point().end()}};
    if (converged) return found;
    const ShapeRange& shape = rules_.shapes[0];
    const double reached = std::clamp(found.law.shapes[0], shape.low, shape.high);
    if (!std::isnan(known.shapes[0]) || reached != rules_.limit) return {};
    found.law.shapes[0] = reached;
    found.at_limit = true;
    found.point.erase(found.point.begin());
    return maximise(known, found);
  }

  std::span<const double> x_;
  FitRules rules_{};
  Likelihood likelihood_;
  std::vector<double> values_;
};

bool moves_edge(const Law& known) {
  if (known.family == Family::extreme_value) return known.shapes[0] != 0;
  return loc_is_lower_edge(known.family) &&
         (std::isnan(known.loc) || (known.family == Family::pareto && !(known.shapes[0] >= 0)));
}

}  // namespace

void fit_laws(const SortedPanel& panel, const Laws& known, const FitRules& rules,
              Rows<double> parameters, std::span<FitOutcome> outcomes, const Team& team) {
  const Index shapes = shape_count(known.family);
  for_each_series<Fitter>(team, std::ssize(outcomes), [&](Index s, Fitter& fitter) {
    const auto found = fitter.fit(known[s], rules, panel[s].values);
    outcomes[s] = {NAN, false, moves_edge(known[s])};
    std::ranges::fill(parameters[s], NAN);
    if (!found) return;
    outcomes[s].log_likelihood = fitter.log_likelihood(found->law);
    outcomes[s].at_limit = found->at_limit;
    std::copy_n(found->law.shapes, shapes, parameters[s].begin());
    parameters[s][shapes] = std::isnan(known[s].loc) ? found->law.loc : known[s].loc;
    parameters[s][shapes + 1] = found->law.scale;
  });
}

}  // namespace depgof
