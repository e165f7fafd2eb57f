#include <algorithm>

#include "named.hpp"

namespace haarfbm::bindings {
namespace {

using Integers = py::array_t<std::int64_t, py::array::c_style>;

template <class Number>
py::array_t<Number> column_of(const std::vector<TrackFit>& fits, Number TrackFit::* field) {
  py::array_t<Number> column(static_cast<py::ssize_t>(fits.size()));
  std::transform(fits.begin(), fits.end(), column.mutable_data(), std::mem_fn(field));
  return column;
}

/// A tracker's table, and what is asked of it.
class TrackTable {
 public:
  TrackTable(const py::array_t<double, 0>& positions, const Integers& tracks, const Doubles& frames,
             const Doubles& errors, const py::function& name_of, double frame_time,
             const Named<double>& given, const Names& fitted)
      : owners_(py::make_tuple(positions, tracks, frames, errors, name_of)),
        table_{rows_to_read(positions, positions.shape(1)),
               static_cast<int>(positions.shape(1)),
               tracks.data(),
               numbers_of(frames),
               numbers_of(errors),
               [name = py::handle(name_of)](std::int64_t track) {
                 const py::gil_scoped_acquire gil;
                 return name(track).cast<std::string>();
               }},
        options_{frame_time, process_of(given), parameters_among(fitted)} {
    if (positions.shape(0) != frames.size() || tracks.size() != frames.size())
      throw py::value_error("input has the wrong shape");
  }

  Named<py::array> fit_each(double confidence, const py::object& progress,
                            const py::object& threads) const {
    std::atomic<std::int64_t> done{0};
    const TrackOptions options{options_.frame_time, options_.process.exposure, confidence, &done};
    std::vector<TrackFit> fits;
    run_with_progress(threads, progress, done, [&](const Execution& execution) {
      fits = fit_tracks(table_, options, execution);
    });
    return {{"points", column_of(fits, &TrackFit::points)},
            {"hurst", column_of(fits, &TrackFit::hurst)},
            {"hurst_low", column_of(fits, &TrackFit::hurst_low)},
            {"hurst_high", column_of(fits, &TrackFit::hurst_high)},
            {"diffusion", column_of(fits, &TrackFit::diffusion)},
            {"error", column_of(fits, &TrackFit::error)},
            {"never_moves", column_of(fits, &TrackFit::never_moves)}};
  }

  Named<double> fit_pooled(const py::object& threads) const {
    const auto found = made_by(
        [&](const Execution& execution) {
          return haarfbm::fit_pooled(table_, options_, execution);
        },
        threads);
    Named<double> named{{"points", found->points()}};
    for_each_result(*found, [&](std::string name, const char* end, double number) {
      named[std::move(name) + end] = number;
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
                    const py::function&, double, const Named<double>&, const Names&>())
      .def("fit_each", &TrackTable::fit_each)
      .def("fit_pooled", &TrackTable::fit_pooled)
      .def("interval", &TrackTable::interval)
      .def("residuals", &TrackTable::residuals)
      .def("diagnostics", &TrackTable::diagnostics);
}

}  // namespace haarfbm::bindings
