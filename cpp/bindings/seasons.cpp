// ECDFs with weights, the removal of a profile, and the look for a season.
#include "core/spectral/seasons.hpp"

#include "bindings/arguments.hpp"
#include "core/monitor/profile.hpp"

namespace depgof::bindings {
namespace {

Doubles sums(const py::sequence& samples, const Doubles& weights, const Doubles& thresholds,
             int threads) {
  Attributes read;
  const auto panels = as_samples(samples, read);
  const auto all = rows(weights), bars = rows(thresholds);
  require(all.columns > 0 && all.columns % simd::kPad == 0, "expected padded weights");
  require(bars.rows == panels[0].values.rows, "expected thresholds for each series");
  std::vector<Rows<const double>> parts;
  Index used = 0;
  for (const SortedPanel& panel : panels) {
    require(used + panel.values.columns <= all.rows, "expected weights for each time");
    parts.push_back({all[used].data(), panel.values.columns, all.columns, all.stride});
    used += panel.values.columns;
  }
  Output<double> out(bars.rows, bars.columns * all.columns);
  released(threads, [&](const Team& team) { weighted_sums(panels, parts, bars, out.view, team); });
  return out.array;
}

Doubles pairs(py::handle sample, const Array<std::int64_t>& cells, const Doubles& weights,
              const Doubles& thresholds, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const auto bars = rows(thresholds);
  const auto places = items(cells);
  const auto shares = items(weights);
  require(bars.rows == panel.values.rows, "expected thresholds for each series");
  require(std::ssize(places) == panel.values.columns && std::ranges::min(places) >= 0 &&
              std::ranges::max(places) < std::ssize(shares),
          "expected a cell for each time");
  Output<double> out(bars.rows, bars.columns);
  released(threads,
           [&](const Team& team) { split_pairs(panel, places, shares, bars, out.view, team); });
  return out.array;
}

Doubles standardised(py::handle profile, const std::vector<std::pair<Index, Index>>& shapes,
                     const Doubles& turns, const Doubles& values) {
  Attributes read;
  const auto times = rows(turns), given = rows(values);
  std::vector<CycleShape> cycles;
  Index functions = 1;
  for (const auto& [slots, harmonics] : shapes) {
    require(std::min(slots, harmonics) == 0, "expected slots or harmonics");
    functions += cycles.emplace_back(CycleShape{slots, harmonics}).functions();
  }
  require(times.rows == std::ssize(cycles) && times.columns == given.columns, "mismatched turns");
  const auto field = [&](const char* name, Index width) {
    const auto found = items(read.array(profile, name));
    require(std::ssize(found) == given.rows * width, "mismatched profile");
    return found;
  };
  const Profile view{unfold(field("level", functions), functions),
                     unfold(field("scale", functions), functions), field("least_scale", 1),
                     field("floor", 1), field("ceiling", 1)};
  Output<double> out(given.rows, given.columns);
  released(1, [&](const Team& team) { standardise(view, cycles, times, given, out.view, team); });
  return out.array;
}

py::object ranks(py::handle sample, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read, 0);
  Output<double> out(panel.values.rows, panel.values.columns);
  Array<bool> uneven(panel.values.rows);
  const std::span flags(uneven.mutable_data(), std::size_t(panel.values.rows));
  released(threads, [&](const Team& team) { centred_ranks(panel, out.view, flags, team); });
  return named("ranks"_a = out.array, "uneven"_a = uneven);
}

Doubles lines(const Doubles& spectra, Index length, double least_share, double chance,
              int threads) {
  const auto view = rows(spectra);
  require(length > 0 && view.columns == 2 * (length / 2 + 1), "mismatched spectra");
  std::vector<double> cycles(view.rows);
  released(threads, [&](const Team& team) {
    slowest_lines(view, length, {least_share, chance}, cycles, team);
  });
  return array_of(cycles);
}

}  // namespace

void bind_seasons(py::module_& module) {
  module.def("weighted_sums", sums, "samples"_a, py::kw_only(), "weights"_a, "thresholds"_a,
             "threads"_a);
  module.def("split_pairs", pairs, "sample"_a, py::kw_only(), "cells"_a, "weights"_a,
             "thresholds"_a, "threads"_a);
  module.def("standardised", standardised, "profile"_a, "shapes"_a, "turns"_a, "values"_a);
  module.def("centred_ranks", ranks, "sample"_a, py::kw_only(), "threads"_a);
  module.def("slowest_lines", lines, "spectra"_a, py::kw_only(), "length"_a, "least_share"_a,
             "chance"_a, "threads"_a);
}

}  // namespace depgof::bindings
