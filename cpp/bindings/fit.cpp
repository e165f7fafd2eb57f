#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "named.hpp"

namespace haarfbm::bindings {
namespace {

/// Measured series, and what is asked of them. The leading axes of each array broadcast to the
/// batch's shape. Regressors end with an axis of terms and one of times.
class SeriesBatch {
 public:
  SeriesBatch(Shape shape, Named<Doubles> data, Named<Doubles> given, const Names& fitted,
              const Names& automatic, std::optional<bool> increments, bool restricted)
      : shape_(std::move(shape)),
        values_(data.at("values")),
        times_(data.at("times")),
        errors_(data.at("error")),
        regressors_(data.at("regressors")),
        given_(std::move(given)) {
    options_.fitted = parameters_among(fitted);
    options_.fits_error = fitted.count("error") != 0;
    if (fitted.count("drift") == 0) options_.drift = 0;
    options_.automatic = parameters_among(automatic);
    options_.automatic_error = automatic.count("error") != 0;
    options_.increments = increments;
    options_.restricted = restricted;
    options_.batch_size = std::max<std::int64_t>(1, size_of(shape_));
  }

  Doubles log_likelihood(const py::object& threads) const {
    return for_each_row({}, threads, [&](std::int64_t series, double* out) {
      const DataModel model = model_at(given_, series);
      *out =
          haarfbm::log_likelihood(model.process, data_of(series),
                                  {options_.increments.value_or(false), model.scale, model.drift});
    });
  }

  /// Summed over the batch, so that all its series get one clock.
  double evidence_for_times(const Doubles& rows, const py::object& threads) const {
    const Doubles each = for_each_row({}, threads, [&](std::int64_t series, double* out) {
      *out = haarfbm::evidence_for_times(data_of(series), numbers_of(rows), options_of(series));
    });
    return std::accumulate(each.data(), each.data() + each.size(), 0.0);
  }

  /// The results' names; a table of them, followed by the coefficients and then their standard
  /// errors; the outliers' places among all values; and the cause of the first refusal.
  py::tuple fit(bool drops_outliers, bool goes_on, int most_iterations, const py::object& progress,
                const py::object& threads) const {
    std::vector<std::string> names;
    for_each_result({}, [&](std::string name, const char* end, double /*number*/) {
      names.push_back(std::move(name) + end);
    });
    for (std::int64_t series = 0; series < size_of(shape_); ++series) options_of(series).check();
    const py::ssize_t width = static_cast<py::ssize_t>(names.size()) + 2 * terms_in(regressors_);
    Doubles table = filled_with_nan({width});
    std::vector<std::vector<std::int64_t>> outliers(size_of(shape_));
    const auto fit_one = [&, first = table.mutable_data()](std::int64_t series) {
      FitOptions options = options_of(series);
      options.most_iterations = most_iterations;
      options.drops_outliers = drops_outliers;
      const Fit found = haarfbm::fit(data_of(series), std::move(options));
      outliers[series] = found.outliers;
      double* out = first + series * width;
      for_each_result(found,
                      [&](const char* /*name*/, const char* /*end*/, double x) { *out++ = x; });
      put(found.standard_errors.coefficients, put(found.coefficients, out));
    };
    const std::string cause = for_each_series(shape_, fit_one, threads, progress, goes_on);
    std::vector<std::int64_t> places;
    for (std::int64_t series = 0; series < size_of(shape_); ++series) {
      for (const std::int64_t row : outliers[series])
        places.push_back(series * last_length(values_) + row);
    }
    return py::make_tuple(names, table, places, cause);
  }

  // These take what `fit` found, and give NaN for a series that it refused.

  template <Interval (Fit::*kInterval)(double, const Execution&) const>
  Doubles interval(const Named<Doubles>& found, double confidence,
                   const py::object& threads) const {
    runtime::check_confidence(confidence);
    return of_each_fit(found, {2}, threads,
                       [&](const Fit& fit, std::int64_t /*series*/, double* out) {
                         const auto [low, high] = (fit.*kInterval)(confidence, {});
                         put({low, high}, out);
                       });
  }

  Doubles residuals(const Named<Doubles>& found) const {
    return of_each_fit(found, {last_length(values_)}, py::none(),
                       [](const Fit& fit, std::int64_t /*series*/, double* out) {
                         put(fit.residuals().values, out);
                       });
  }

  Doubles predict(const Named<Doubles>& found, const Doubles& times, const Doubles& regressors,
                  const py::object& threads) const {
    return of_each_fit(found, {2, last_length(times)}, threads,
                       [&](const Fit& fit, std::int64_t series, double* out) {
                         const auto [means, deviations] = fit.predict(
                             part_of(times, 1, series), regressors_of(regressors, series));
                         put(deviations, put(means, out));
                       });
  }

  auto diagnostics(const Named<Doubles>& found, std::int64_t series) const {
    return *made_by([&](const Execution& execution) {
      return diagnostics_of(restored(found, series), execution);
    });
  }

 private:
  static py::ssize_t last_length(const Doubles& array) { return array.shape(array.ndim() - 1); }
  static py::ssize_t terms_in(const Doubles& array) { return array.shape(array.ndim() - 2); }
  static double* put(const std::vector<double>& numbers, double* out) {
    return std::copy(numbers.begin(), numbers.end(), out);
  }

  /// A series' share of an array, which is so many of its last axes.
  Numbers part_of(const Doubles& array, py::ssize_t axes, std::int64_t series) const {
    py::ssize_t size = 1;
    py::ssize_t axis = array.ndim();
    while (axis > array.ndim() - axes) size *= array.shape(--axis);
    const double* first = array.data();
    py::ssize_t stride = size;
    for (auto length = shape_.rbegin(); axis-- > 0; series /= *length++) {
      first += series % *length % array.shape(axis) * stride;
      stride *= array.shape(axis);
    }
    return {first, static_cast<std::size_t>(size)};
  }

  Observations data_of(std::int64_t series) const {
    return {
        part_of(values_, 1, series), part_of(times_, 1, series),
        options_.fits_error || options_.automatic_error ? Numbers() : part_of(errors_, 1, series)};
  }

  Regressors regressors_of(const Doubles& array, std::int64_t series) const {
    Regressors all(terms_in(array));
    const double* next = part_of(array, 2, series).data;
    for (std::vector<double>& term : all) {
      term.assign(next, next + last_length(array));
      next += last_length(array);
    }
    return all;
  }

  Estimates model_at(const Named<Doubles>& named, std::int64_t series) const {
    return model_of(named, [&](const Doubles& array) { return *part_of(array, 0, series).data; });
  }

  FitOptions options_of(std::int64_t series) const {
    const DataModel given = model_at(given_, series);
    FitOptions options = options_;
    options.process = given.process;
    if (options.drift) options.drift = given.drift;
    options.regressors = regressors_of(regressors_, series);
    return options;
  }

  Fit restored(const Named<Doubles>& found, std::int64_t series) const {
    Estimates model = model_at(found, series);
    const Numbers coefficients = part_of(found.at("coefficients"), 1, series);
    model.coefficients.assign(coefficients.data, coefficients.data + coefficients.count);
    return {std::move(model), data_of(series), options_of(series)};
  }

  /// With these axes after the batch's.
  Doubles filled_with_nan(const Shape& own) const {
    Shape shape = shape_;
    shape.insert(shape.end(), own.begin(), own.end());
    Doubles array(shape);
    std::fill_n(array.mutable_data(), array.size(), NAN);
    return array;
  }

  Doubles for_each_row(const Shape& own, const py::object& threads,
                       const std::function<void(std::int64_t, double*)>& fill) const {
    Doubles table = filled_with_nan(own);
    const auto work = [&, first = table.mutable_data(), width = size_of(own)](std::int64_t series) {
      fill(series, first + series * width);
    };
    for_each_series(shape_, work, threads);
    return table;
  }

  Doubles of_each_fit(const Named<Doubles>& found, const Shape& own, const py::object& threads,
                      const std::function<void(const Fit&, std::int64_t, double*)>& fill) const {
    return for_each_row(own, threads, [&](std::int64_t series, double* out) {
      const bool was_refused = std::isnan(*part_of(found.at("hurst"), 0, series).data);
      if (!was_refused) fill(restored(found, series), series, out);
    });
  }

  Shape shape_;
  Doubles values_;
  Doubles times_;
  Doubles errors_;
  Doubles regressors_;
  Named<Doubles> given_;
  FitOptions options_;
};

}  // namespace

void bind_fit(const py::module_& module) {
  py::class_<SeriesBatch>(module, "SeriesBatch")
      .def(py::init<Shape, Named<Doubles>, Named<Doubles>, const Names&, const Names&,
                    std::optional<bool>, bool>())
      .def("evidence_for_times", &SeriesBatch::evidence_for_times)
      .def("log_likelihood", &SeriesBatch::log_likelihood)
      .def("fit", &SeriesBatch::fit)
      .def("interval", &SeriesBatch::interval<&Fit::interval>)
      .def("interval_within_model", &SeriesBatch::interval<&Fit::interval_within_model>)
      .def("residuals", &SeriesBatch::residuals)
      .def("predict", &SeriesBatch::predict)
      .def("diagnostics", &SeriesBatch::diagnostics);
}

}  // namespace haarfbm::bindings
