// A process, its source and the rules of its calibrations, from the Python objects of those names.
#pragma once

#include "bindings/arguments.hpp"
#include "core/spectral/calibrations.hpp"
#include "core/spectral/rank_terms.hpp"

namespace depgof::bindings {

constexpr Index kFewestTerms = 4;

inline double number(py::handle owner, const char* name) {
  return attribute(owner, name).cast<double>();
}

inline std::span<const double> sized(py::handle owner, const char* name, Index size,
                                     Attributes& read) {
  const auto values = items(read.array(owner, name));
  require(std::ssize(values) == size, "mismatched array");
  return values;
}

inline Rows<const double> like(const SpectrumTable& table, const Doubles& array) {
  const auto view = rows(array);
  require(view.rows == std::ssize(table.edges) && view.columns == table.shapes(),
          "mismatched rule");
  return view;
}

inline SpectrumTable as_table(const py::object& table, Attributes& read) {
  SpectrumTable view{
      items(read.array<std::int64_t>(table, "edges")), rows(read.array(table, "inverse")), {}, {}};
  view.prior = sized(table, "prior", view.shapes(), read);
  view.log_prior = like(view, read.array(table, "log_prior"));
  require(view.inverse.rows == view.log_prior.rows && view.inverse.rows > 0 && view.shapes() > 0 &&
              view.shapes() % simd::kPad == 0 && view.edges.back() <= CosineSums::kMostTerms,
          "mismatched table");
  return view;
}

inline TermRule as_term_rule(py::handle rule, Attributes& read) {
  const SpectrumTable table = as_table(attribute(rule, "table"), read);
  return {.table = table,
          .deficit = like(table, read.array(rule, "deficit")),
          .tolerance = sized(rule, "tolerance", std::ssize(table.edges), read),
          .independence = number(rule, "independence"),
          .share = number(rule, "share"),
          .copies = number(rule, "copies"),
          .correction = number(rule, "correction"),
          .fit_correction = number(rule, "fit_correction"),
          .stderr_correction = number(rule, "stderr_correction")};
}

inline MemoryRule as_memory_rule(py::handle rule, Attributes& read) {
  const SpectrumTable table = as_table(attribute(rule, "table"), read);
  return {.table = table,
          .independence = number(rule, "independence"),
          .warning_odds = sized(rule, "warning_odds", table.shapes(), read),
          .doubtful_odds = sized(rule, "doubtful_odds", table.shapes(), read),
          .warning_independence = number(rule, "warning_independence"),
          .clear_memory = number(rule, "clear_memory"),
          .flat_terms = number(rule, "flat_terms"),
          .shrink = number(rule, "shrink"),
          .lift = number(rule, "lift"),
          .tail_lift = number(rule, "tail_lift"),
          .stderr_lift = number(rule, "stderr_lift"),
          .spread_lift = number(rule, "spread_lift"),
          .rest_terms = attribute(rule, "rest_terms").cast<Index>(),
          .rest_spread = number(rule, "rest_spread")};
}

inline std::unique_ptr<TermSource> as_rank_terms(py::handle terms, Attributes& read) {
  auto samples = as_samples(attribute(terms, "samples"), read, 2 * kFewestTerms);
  const Index series = samples[0].values.rows;
  const auto nodes = rows(read.array(terms, "nodes"), series);
  const auto steps = items(read.array<std::int64_t>(terms, "steps"));
  require(nodes.columns > 0 && nodes.columns < 1 << 15, "bad number of nodes");
  require(steps.empty() || (samples.size() == 1 && std::ssize(steps) == series), "bad steps");
  for (Index s = 0; s < std::ssize(steps); ++s)
    require(steps[s] > 0 && steps[s] < samples[0].counts[s], "bad step");
  const ClockRule clock{number(terms, "overlap"), number(terms, "cover")};
  return std::make_unique<RankTerms>(std::move(samples), nodes, steps, clock,
                                     attribute(terms, "all").cast<bool>());
}

inline std::unique_ptr<TermSource> as_given_terms(py::handle terms, Attributes& read) {
  const Doubles values = read.array(terms, "values");
  require(values.ndim() == 3 && values.size() > 0, "expected terms by series and estimate");
  const Index series = values.shape(0), size = values.shape(1) * values.shape(2);
  const auto counts = items(read.array<std::int64_t>(terms, "counts"));
  require(std::ssize(counts) == series && std::ranges::min(counts) >= kFewestTerms &&
              std::ranges::max(counts) <= values.shape(2),
          "bad number of terms");
  return std::make_unique<GivenTerms>(Rows<const double>{values.data(), series, size, size},
                                      values.shape(1), counts,
                                      sized(terms, "slow_share", series, read));
}

inline std::unique_ptr<TermSource> as_source(py::handle terms, Attributes& read) {
  return py::hasattr(terms, "samples") ? as_rank_terms(terms, read) : as_given_terms(terms, read);
}

inline ProcessBlock as_block(py::handle process, Attributes& read) {
  auto source = as_source(attribute(process, "terms"), read);
  const Index series = source->series(), estimates = source->estimates();
  const py::object coordinates = attribute(process, "coordinates");
  const Index size = attribute(coordinates, "size").cast<Index>();
  require(size > 0 && estimates % size == 0, "mismatched coordinates");
  const auto matrices = [&](py::handle owner, const char* name) {
    const auto flat = rows(read.array(owner, name), series);
    require(flat.columns % size == 0, "mismatched coordinates");
    return flat;
  };
  ProcessBlock block{.source = std::move(source),
                     .coordinates = size,
                     .observed = sized(process, "observed", series, read),
                     .estimates = matrices(process, "estimates"),
                     .weights = matrices(coordinates, "weights"),
                     .nodes = matrices(coordinates, "nodes"),
                     .covariance = matrices(coordinates, "covariance"),
                     .influence = matrices(coordinates, "influence"),
                     .gradient = matrices(coordinates, "gradient"),
                     .probes = matrices(coordinates, "probes"),
                     .modes = matrices(coordinates, "modes"),
                     .directions = matrices(process, "directions"),
                     .mirror = matrices(coordinates, "mirror"),
                     .parity = number(coordinates, "parity")};
  const bool one_copy = estimates == size;
  require(block.estimates.columns == estimates && block.weights.columns == estimates &&
              block.nodes.columns * size + block.covariance.columns == size * size &&
              block.influence.columns == block.gradient.columns &&
              (one_copy || block.gradient.columns + block.directions.columns == 0) &&
              block.mirror.columns <= size && block.probes.columns > 0 && block.modes.columns > 0,
          "mismatched process");
  return block;
}

// A new array of one matrix a series, with the Stack through which the core fills it.
struct StackOutput {
  Doubles array;
  Stack view;

  StackOutput(Index series, Index n_rows, Index width)
      : array({series, n_rows, width}),
        view{{array.mutable_data(), series, n_rows * width, n_rows * width}, width} {}
};

// The same for the predictions of `series` of a block's processes.
struct MixtureOutput {
  StackOutput factors, spreads;

  MixtureOutput(Index series, const ProcessBlock& block, const MemoryRule& rule)
      : factors(series, block.weights.columns,
                kSlowModes * block.weights.columns / block.coordinates + rule.rest_terms),
        spreads(series, 1, factors.view.width) {}

  MixtureStack view() const { return {factors.view, spreads.view}; }
};

}  // namespace depgof::bindings
