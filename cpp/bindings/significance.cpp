// The null laws of a calibrated process.
#include "core/nulls/significance.hpp"

#include "bindings/process_arguments.hpp"
#include "core/nulls/scale_mixture.hpp"

namespace depgof::bindings {
namespace {

MonteCarlo as_monte_carlo(py::handle monte_carlo) {
  return {attribute(monte_carlo, "draws").cast<Index>(),
          attribute(monte_carlo, "seed").cast<std::uint64_t>()};
}

// A Test, with the array that receives its variances.
struct TestOutput {
  Output<double> variances;
  Test test;

  TestOutput(py::handle process, const ProcessBlock& block, py::handle monte_carlo)
      : variances(block.directions.rows, block.directions.columns / block.coordinates),
        test{as_statistic(attribute(process, "statistic")), as_monte_carlo(monte_carlo),
             variances.view} {}
};

py::object by_rotation(py::handle process, py::handle short_rule, py::handle long_rule,
                       py::handle monte_carlo, bool keep, int threads) {
  Attributes read;
  const ProcessBlock block = as_block(process, read);
  const TestOutput out(process, block, monte_carlo);
  const TermRule term_rule = as_term_rule(short_rule, read);
  const MemoryRule memory_rule = as_memory_rule(long_rule, read);
  using Outcome = RotationOutcome;
  std::vector<Outcome> found(block.observed.size());
  const StackOutput terms(keep * found.size(), block.weights.columns, term_rule.most_chosen());
  released(threads, [&](const Team& team) {
    rotation_test(block, out.test, term_rule, memory_rule, found, terms.view, team);
  });
  return named(
      "pvalue"_a = column(found, &Outcome::pvalue), "trace"_a = column(found, &Outcome::trace),
      "trace_of_square"_a = column(found, &Outcome::trace_of_square),
      "trace_of_cube"_a = column(found, &Outcome::trace_of_cube),
      "peak_95"_a = column(found, &Outcome::peak_95), "n_terms"_a = column(found, &Outcome::terms),
      "least_deficit"_a = column(found, &Outcome::least_deficit),
      "pvalue_long"_a = column(found, &Outcome::pvalue_long),
      "of_size"_a = column(found, &Outcome::of_size), "variances"_a = out.variances.array,
      "slow_share"_a = column(found, &Outcome::slow_share), "terms"_a = terms.array);
}

py::object by_mixture(py::handle process, py::handle rule, py::handle monte_carlo, bool keep,
                      int threads) {
  Attributes read;
  const ProcessBlock block = as_block(process, read);
  const TestOutput out(process, block, monte_carlo);
  const MemoryRule memory_rule = as_memory_rule(rule, read);
  using Outcome = MixtureOutcome;
  std::vector<Outcome> found(block.observed.size());
  const MixtureOutput kept(keep * found.size(), block, memory_rule);
  released(threads, [&](const Team& team) {
    mixture_test(block, out.test, memory_rule, found, kept.view(), team);
  });
  return named("pvalue"_a = column(found, &Outcome::pvalue),
               "point_95"_a = column(found, &Outcome::point_95),
               "n_terms"_a = column(found, &Outcome::terms), "variances"_a = out.variances.array,
               "slow_share"_a = column(found, &Outcome::slow_share),
               "factors"_a = kept.factors.array, "spreads"_a = kept.spreads.array);
}

double mixture_pvalue(const Doubles& factor, const Doubles& spreads, const Doubles& weights,
                      double observed, py::handle statistic, py::handle monte_carlo) {
  const ScaleMixture mixture{rows(factor), items(spreads)};
  require(spreads.size() > 0 && spreads.size() == mixture.factor.columns &&
              weights.size() == mixture.factor.rows,
          "mismatched factor");
  MixtureLaw law;
  law.prepare(mixture, items(weights), as_statistic(statistic), as_monte_carlo(monte_carlo));
  double pvalue = 0;
  interruptible([&] { pvalue = law.pvalue(observed); });
  return pvalue;
}

double rotation_pvalue(const Doubles& terms, const Doubles& weights, const Doubles& process,
                       double observed, py::handle statistic, py::handle monte_carlo) {
  const auto view = rows(terms);
  require(view.columns > 0 && weights.size() == view.rows && process.size() == view.rows,
          "mismatched terms");
  const ObservedProcess seen{items(process), items(weights), observed};
  const Statistic how = as_statistic(statistic);
  const MonteCarlo draws = as_monte_carlo(monte_carlo);
  double pvalue = 0;
  interruptible([&] { pvalue = Rotation().test(view, seen, how, draws).pvalue; });
  return pvalue;
}

}  // namespace

void bind_significance(py::module_& module) {
  module.def("rotation_test", by_rotation, "process"_a, py::kw_only(), "term_rule"_a,
             "memory_rule"_a, "monte_carlo"_a, "keep"_a, "threads"_a);
  module.def("mixture_test", by_mixture, "process"_a, py::kw_only(), "rule"_a, "monte_carlo"_a,
             "keep"_a, "threads"_a);
  module.def("mixture_pvalue", mixture_pvalue, "factor"_a, py::kw_only(), "spreads"_a, "weights"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
  module.def("rotation_pvalue", rotation_pvalue, "terms"_a, py::kw_only(), "weights"_a, "process"_a,
             "observed"_a, "statistic"_a, "monte_carlo"_a);
}

}  // namespace depgof::bindings
