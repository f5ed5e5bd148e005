// The terms of a process, and its two calibrations.
#include "bindings/process_arguments.hpp"

namespace depgof::bindings {
namespace {

Doubles cosine_terms(py::handle terms, Index count, int threads) {
  Attributes read;
  const auto source = as_source(terms, read);
  require(count > 0 && count <= CosineSums::kMostTerms, "bad number of terms");
  const StackOutput out(source->series(), source->estimates(), count);
  released(threads, [&](const Team& team) { collect_terms(*source, out.view, team); });
  return out.array;
}

py::object term_choices(py::handle process, py::handle rule, int threads) {
  Attributes read;
  const ProcessBlock block = as_block(process, read);
  const TermRule term_rule = as_term_rule(rule, read);
  std::vector<TermSummary> found(block.observed.size());
  released(threads, [&](const Team& team) { choose_terms(block, term_rule, found, team); });
  return named("n_terms"_a = column(found, &TermSummary::terms),
               "least_deficit"_a = column(found, &TermSummary::least_deficit),
               "inflation"_a = column(found, &TermSummary::inflation),
               "variance"_a = column(found, &TermSummary::variance),
               "slow_share"_a = column(found, &TermSummary::slow_share));
}

py::object predictions(py::handle process, py::handle rule, int threads) {
  Attributes read;
  const ProcessBlock block = as_block(process, read);
  const MemoryRule memory_rule = as_memory_rule(rule, read);
  using Summary = PredictionSummary;
  std::vector<Summary> found(block.observed.size());
  const MixtureOutput out(std::ssize(found), block, memory_rule);
  released(threads, [&](const Team& team) {
    predict_covariances(block, memory_rule, found, out.view(), team);
  });
  return named("n_terms"_a = column(found, &Summary::terms),
               "slow_share"_a = column(found, &Summary::slow_share),
               "chance_of_long_memory"_a = column(found, &Summary::chance_of_long_memory),
               "of_size"_a = column(found, &Summary::of_size), "factors"_a = out.factors.array,
               "spreads"_a = out.spreads.array);
}

py::object directions(py::handle process, py::handle short_rule, py::handle long_rule,
                      int threads) {
  Attributes read;
  const ProcessBlock block = as_block(process, read);
  const TermRule term_rule = as_term_rule(short_rule, read);
  const MemoryRule memory_rule = as_memory_rule(long_rule, read);
  using Law = DirectionLaw;
  std::vector<Law> laws(block.observed.size() * block.directions.columns / block.coordinates);
  released(threads,
           [&](const Team& team) { direction_laws(block, term_rule, memory_rule, laws, team); });
  return named("n_terms"_a = column(laws, &Law::terms), "deficit"_a = column(laws, &Law::deficit),
               "mean_square"_a = column(laws, &Law::mean_square),
               "log_mean"_a = column(laws, &Law::log_mean),
               "log_spread"_a = column(laws, &Law::log_spread),
               "chance_of_long_memory"_a = column(laws, &Law::chance_of_long_memory));
}

}  // namespace

void bind_calibrations(py::module_& module) {
  module.def("cosine_terms", cosine_terms, "terms"_a, py::kw_only(), "count"_a, "threads"_a);
  module.def("choose_terms", term_choices, "process"_a, py::kw_only(), "rule"_a, "threads"_a);
  module.def("predict_covariances", predictions, "process"_a, py::kw_only(), "rule"_a, "threads"_a);
  module.def("direction_laws", directions, "process"_a, py::kw_only(), "term_rule"_a,
             "memory_rule"_a, "threads"_a);
}

}  // namespace depgof::bindings
