// Exact laws of independent data.
#include "bindings/arguments.hpp"
#include "core/distances/pooled.hpp"
#include "core/nulls/experiments.hpp"

namespace depgof::bindings {
namespace {

// From its namesake in _inference/nulls/exact.py.
std::unique_ptr<Experiment> as_experiment(py::handle experiment, Attributes& read) {
  const auto field = [&](const char* name) { return items(read.array(experiment, name)); };
  const auto nodes = field("nodes");
  const auto sizes = items(read.array<std::int64_t>(experiment, "sizes"));
  require(!nodes.empty() && nodes.front() > 0 && nodes.back() < 1 && std::ranges::is_sorted(nodes),
          "expected levels in order");
  require(!sizes.empty() && std::ranges::min(sizes) >= 2, "expected the sizes of samples");
  const auto kind = experiment.attr("kind").cast<std::string>();
  if (kind == "shuffle")
    return std::make_unique<Shuffle>(nodes, sizes[0], experiment.attr("trim").cast<double>());
  const Index width = std::ssize(nodes);
  const GridStatistic grid{nodes,
                           field("weights"),
                           as_statistic(experiment.attr("statistic")),
                           {unfold(field("influence"), width), unfold(field("gradient"), width)}};
  require(std::ssize(grid.weights) == width * process_count(std::ssize(sizes)) &&
              grid.fit.influence.rows == grid.fit.gradient.rows &&
              grid.fit.gradient.rows <= (sizes.size() == 1 ? kMostParameters : 0),
          "mismatched experiment");
  if (kind == "multinomial") return std::make_unique<Multinomial>(grid, sizes[0]);
  return std::make_unique<Permutation>(grid, sizes);
}

Doubles tails(py::handle fields, const Doubles& observed, std::uint64_t seed) {
  Attributes read;
  const auto experiment = as_experiment(fields, read);
  const auto values = items(observed);
  require(experiment->dimension() > 0, "the experiment has one outcome");
  std::vector<double> found(values.size());
  interruptible([&] { exact_tails(*experiment, values, seed, found); });
  return array_of(found);
}

}  // namespace

void bind_exact(py::module_& module) {
  module.attr("LEAST_EXACT_TAIL") = kLeastExactTail;
  module.def("exact_tails", tails, "experiment"_a, "observed"_a, py::kw_only(), "seed"_a);
}

}  // namespace depgof::bindings
