#include <algorithm>

#include "named.hpp"

namespace haarfbm::bindings {
namespace {

using Integers = py::array_t<std::int64_t, py::array::c_style>;

template <class Each, class Number>
py::array_t<Number> column_of(const std::vector<Each>& all, Number Each::* field) {
  py::array_t<Number> column(static_cast<py::ssize_t>(all.size()));
  std::transform(all.begin(), all.end(), column.mutable_data(), std::mem_fn(field));
  return column;
}

py::dict named_report(const TableReport& report) {
  py::dict named;
  named["lost_rows"] = report.lost_rows;
  named["split_tracks"] = report.split_tracks;
  named["still_tracks"] = report.still_tracks;
  named["velocity"] = array_of(report.velocity);
  return named;
}

/// A tracker's table, and what is asked of it.
class TrackTable {
 public:
  TrackTable(const py::array_t<double, 0>& positions, const Integers& tracks, const Doubles& frames,
             const Doubles& errors, const Names& dropped, double frame_time,
             const Named<double>& given, const Names& fitted)
      : owners_(py::make_tuple(positions, tracks, frames, errors)),
        table_{rows_to_read(positions, positions.shape(1)),
               static_cast<int>(positions.shape(1)),
               tracks.data(),
               numbers_of(frames),
               numbers_of(errors),
               dropped.count("drift") != 0,
               dropped.count("still_axes") != 0},
        options_{frame_time, process_of(given), parameters_among(fitted),
                 given.count("exposure") == 0} {
    if (positions.shape(0) != frames.size() || tracks.size() != frames.size())
      throw py::value_error("input has the wrong shape");
  }

  py::dict fit_each(double confidence, const py::object& progress,
                    const py::object& threads) const {
    std::atomic<std::int64_t> done{0};
    TrackFits fits;
    run_with_progress(threads, progress, done, [&](const Execution& execution) {
      fits = fit_tracks(table_, {camera(), confidence, &done}, execution);
    });
    py::dict named = named_report(fits);
    named["points"] = column_of(fits.each, &TrackFit::points);
    named["hurst"] = column_of(fits.each, &TrackFit::hurst);
    named["hurst_low"] = column_of(fits.each, &TrackFit::hurst_low);
    named["hurst_high"] = column_of(fits.each, &TrackFit::hurst_high);
    named["diffusion"] = column_of(fits.each, &TrackFit::diffusion);
    named["error"] = column_of(fits.each, &TrackFit::error);
    return named;
  }

  py::dict fit_populations(std::optional<int> count, std::optional<double> focal_depth,
                           const py::object& progress, const py::object& threads) const {
    std::atomic<std::int64_t> done{0};
    Populations found;
    run_with_progress(threads, progress, done, [&](const Execution& execution) {
      found = haarfbm::fit_populations(table_, {camera(), count, focal_depth, &done}, execution);
    });
    py::dict named = named_report(found);
    for (const auto& [name, field] : {std::pair{"fraction", &Population::fraction},
                                      {"exponent", &Population::exponent},
                                      {"diffusion", &Population::diffusion}}) {
      named[name] = column_of(found.each, field);
      named[(name + std::string("_stderr")).c_str()] = column_of(found.standard_errors, field);
    }
    named["error"] = found.error;
    named["exposure"] = found.exposure;
    named["log_likelihood"] = found.log_likelihood;
    named["wants_more"] = found.wants_more;
    named["membership"] = array_of(found.membership);
    named["jumps"] = py::make_tuple(found.jumps.edges, found.jumps.measured, found.jumps.expected);
    return named;
  }

  py::dict fit_pooled(const py::object& threads) const {
    const auto found = made_by(
        [&](const Execution& execution) {
          return haarfbm::fit_pooled(table_, options_, execution);
        },
        threads);
    py::dict named = named_report(found->report());
    for_each_result(*found, [&](std::string name, const char* end, double number) {
      named[(std::move(name) + end).c_str()] = number;
    });
    return named;
  }

  // These take what `fit_pooled` found.

  Doubles interval(const Named<Doubles>& found, double confidence,
                   const py::object& threads) const {
    const auto ends = made_by(
        [&](const Execution& execution) {
          return restored(found, execution).interval(confidence, execution);
        },
        threads);
    return array_of({ends->low, ends->high});
  }

  Doubles residuals(const Named<Doubles>& found) const {
    return array_of(*made_by([&](const Execution& execution) {
      return restored(found, execution).residuals(execution).values;
    }));
  }

  auto diagnostics(const Named<Doubles>& found) const {
    return *made_by([&](const Execution& execution) {
      return diagnostics_of(restored(found, execution), execution);
    });
  }

 private:
  Camera camera() const {
    if (options_.automatic_exposure) return {options_.frame_time};
    return {options_.frame_time, options_.process.exposure};
  }
  PooledFit restored(const Named<Doubles>& found, const Execution& execution) const {
    return {model_of(found, [](const Doubles& array) { return *array.data(); }), table_, options_,
            execution};
  }

  py::tuple owners_;
  Tracks table_;
  PooledOptions options_;
};

}  // namespace

void bind_tracks(const py::module_& module) {
  py::class_<TrackTable>(module, "TrackTable")
      .def(py::init<const py::array_t<double, 0>&, const Integers&, const Doubles&, const Doubles&,
                    const Names&, double, const Named<double>&, const Names&>())
      .def("fit_each", &TrackTable::fit_each)
      .def("fit_populations", &TrackTable::fit_populations)
      .def("fit_pooled", &TrackTable::fit_pooled)
      .def("interval", &TrackTable::interval)
      .def("residuals", &TrackTable::residuals)
      .def("diagnostics", &TrackTable::diagnostics);
}

}  // namespace haarfbm::bindings
