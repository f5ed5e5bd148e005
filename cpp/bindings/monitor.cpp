// The scores and the cumulative sums of a monitor.
#include "bindings/arguments.hpp"
#include "core/monitor/cusum.hpp"

namespace depgof::bindings {
namespace {

template <class Record>
constexpr Index kColumns = sizeof(Record) / sizeof(double);

Panel by_time(const Doubles& values) {
  const auto view = rows(values);
  return {view.data, view.columns, view.rows, 1, view.stride};
}

ScoreTables as_tables(py::handle tables, Index series, Attributes& read) {
  const ScoreTables view{rows(read.array(tables, "knots"), series),
                         items(read.array(tables, "levels")), tables.attr("highest").cast<double>(),
                         tables.attr("beyond").cast<double>()};
  require(view.knots.columns == 3 * kKnots && std::ssize(view.levels) == kKnots,
          "mismatched tables");
  return view;
}

// The caller's own array, which is changed in place.
template <class T>
Rows<T> in_place(py::handle owner, const char* name) {
  const py::object given = owner.attr(name);
  require(Array<T>::check_(given), "expected a contiguous array of its own type");
  auto array = py::reinterpret_borrow<Array<T>>(given);
  const auto view = rows(array);
  return {array.mutable_data(), view.rows, view.columns, view.stride};
}

Doubles reference_knots(py::handle sample, const Doubles& levels, int threads) {
  Attributes read;
  const SortedPanel panel = as_sorted(sample, read);
  const auto wanted = items(levels);
  require(std::ssize(wanted) == kKnots, "mismatched tables");
  Output<double> out(panel.values.rows, 3 * kKnots);
  released(threads, [&](const Team& team) { tabulate_references(panel, wanted, out.view, team); });
  return out.array;
}

py::object scores(py::handle tables, const Doubles& values, Index position, int threads) {
  Attributes read;
  const Panel panel = by_time(values);
  const ScoreTables view = as_tables(tables, panel.series, read);
  Output<double> out(panel.series, panel.length);
  released(threads, [&](const Team& team) { score_panel(view, panel, position, out.view, team); });
  return out.array;
}

py::list advance_watch(py::handle watch, const Doubles& values, Index position, int threads) {
  Attributes read;
  const Panel panel = by_time(values);
  const auto bank = items(read.array(watch, "bank"));
  const Watch view{as_tables(watch.attr("tables"), panel.series, read),
                   reinterpret_cast<const Bank*>(bank.data()),
                   rows(read.array(watch, "limits"), panel.series),
                   in_place<double>(watch, "evidence"), in_place<float>(watch, "history")};
  require(std::ssize(bank) == kColumns<Bank> && view.limits.columns == kColumns<Limits> &&
              view.evidence.rows == panel.series && view.evidence.columns == kColumns<Evidence> &&
              view.history.rows > 0 && view.history.columns == panel.series && position >= 0,
          "mismatched watch");
  // Ctrl-C must wait, or it would leave some series ahead of others.
  const auto alarms = released(threads, [&](const Team& team) {
    return advance(view, panel, position, Team{team.threads, nullptr});
  });
  py::list found;
  for (const Alarm& a : alarms)
    found.append(py::make_tuple(a.series, a.position, a.start, a.detector));
  return found;
}

}  // namespace

void bind_monitor(py::module_& module) {
  module.def("reference_knots", reference_knots, "sample"_a, py::kw_only(), "levels"_a,
             "threads"_a);
  module.def("normal_scores", scores, "tables"_a, "values"_a, py::kw_only(), "position"_a,
             "threads"_a);
  module.def("advance_watch", advance_watch, "watch"_a, "values"_a, "position"_a, "threads"_a);
}

}  // namespace depgof::bindings
