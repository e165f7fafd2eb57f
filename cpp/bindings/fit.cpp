#include <tuple>

#include "bindings.hpp"
#include "fit/batch.hpp"
#include "fit/estimate.hpp"
#include "fit/prediction.hpp"
#include "runtime/threads/parallel.hpp"

namespace haarfbm::bindings {
namespace {

/// The arguments of `fit`. The first axis of each array has one entry a series, or one for all.
class Problem {
 public:
  Problem(Doubles values, Doubles times, Doubles errors, Doubles regressors, Doubles laws,
          bool is_noise, bool is_restricted, std::tuple<bool, bool, bool> unknown)
      : values_(std::move(values)),
        times_(std::move(times)),
        errors_(std::move(errors)),
        regressors_(std::move(regressors)),
        laws_(std::move(laws)),
        model_{is_noise,
               is_restricted,
               {std::get<0>(unknown), std::get<1>(unknown), std::get<2>(unknown)}},
        columns_(static_cast<int>(
            runtime::Limit{"the number of regressors", 0, data::kMostRegressors}.check(
                regressors_.shape(2)))) {
    for (py::ssize_t i = 0; i < laws_.shape(0); ++i) {
      variogram(0.5, 0,
                {laws_.at(i, 1), laws_.at(i, 2)});  // refuses a law that no series could have
    }
  }

  py::tuple estimate(bool goes_on, int most_rounds, const py::object& progress,
                     const py::object& threads) const {
    const py::ssize_t count = values_.shape(0);
    Doubles fields({count, static_cast<py::ssize_t>(fit::field_count(columns_))});
    Doubles residuals({count, values_.shape(1)});
    std::atomic<std::int64_t> done{0};
    const fit::Batch batch{count,
                           [&](std::int64_t i) { return request(i); },
                           {fields.mutable_data(), fields.shape(1)},
                           {residuals.mutable_data(), residuals.shape(1)},
                           goes_on,
                           most_rounds,
                           &done};
    fit::Refusal refusal;
    run_with_progress(threads, progress, done, [&](const Execution& execution) {
      refusal = fit::estimate_all(batch, execution);
    });
    return py::make_tuple(fields, residuals, refusal.series, refusal.cause);
  }

  std::pair<double, double> interval(std::int64_t series, double hurst, double fall) const {
    std::pair<double, double> ends;
    as_one_task([&] { ends = fit::interval(request(series), hurst, fall); });
    return ends;
  }

  /// `fields` are those of that series' fit.
  Doubles predict(std::int64_t series, const Doubles& fields, const Doubles& times,
                  const Doubles& regressors) const {
    if (fields.size() != fit::field_count(columns_) ||
        regressors.size() != times.size() * columns_) {
      throw py::value_error("input has the wrong shape");
    }
    const auto field = [&](fit::Field name) { return fields.data() + static_cast<int>(name); };
    fit::Prediction prediction{request(series),           *field(fit::Field::hurst),
                               *field(fit::Field::scale), field(fit::Field::count),
                               numbers_of(times),         regressors.data()};
    prediction.request.drift = *field(fit::Field::drift);
    prediction.request.reversion = *field(fit::Field::reversion);
    if (model_.unknown.error) prediction.request.data.errors = {field(fit::Field::error), 1};
    Doubles result({py::ssize_t{2}, times.size()});
    as_one_task([&, out = result.mutable_data()] {
      fit::predict(prediction, out, out + prediction.times.count);
    });
    return result;
  }

 private:
  static void as_one_task(const std::function<void()>& work) {
    run(py::none(), [&](const Execution& execution) {
      runtime::parallel_for(1, execution, [&](std::int64_t /*task*/) { work(); });
    });
  }

  static Numbers row_of(const Doubles& array, std::int64_t series) {
    const py::ssize_t length = array.shape(1) * (array.ndim() == 3 ? array.shape(2) : 1);
    return {array.data() + (array.shape(0) == 1 ? 0 : series * length),
            static_cast<std::size_t>(length)};
  }

  fit::Request request(std::int64_t series) const {
    const double* law = row_of(laws_, series).data;
    return {model_,
            {row_of(values_, series), row_of(times_, series), row_of(errors_, series)},
            {row_of(regressors_, series).data, columns_},
            law[0],
            law[1],
            law[2]};
  }

  Doubles values_;
  Doubles times_;
  Doubles errors_;
  Doubles regressors_;
  Doubles laws_;  // the drift, the reversion and the exposure
  fit::Model model_;
  int columns_;
};

}  // namespace

void bind_fit(const py::module_& module) {
  py::class_<Problem>(module, "Problem")
      .def(py::init<Doubles, Doubles, Doubles, Doubles, Doubles, bool, bool,
                    std::tuple<bool, bool, bool>>())
      .def("estimate", &Problem::estimate)
      .def("interval", &Problem::interval)
      .def("predict", &Problem::predict);
}

}  // namespace haarfbm::bindings
