#include <string_view>

#include "bindings.hpp"
#include "runtime/output/sink.hpp"

namespace haarfbm::bindings {
namespace {

std::unique_ptr<Stream> start_stream(const Sampler& sampler, bool with_brownian, std::uint64_t key,
                                     const py::int_& first, const py::int_& paths) {
  const Draw draw = draw_of(key, first, paths);
  return made_by([&](const Execution& execution) {
    return with_brownian ? sampler.with_brownian().stream(draw, execution)
                         : sampler.stream(draw, execution);
  });
}

std::unique_ptr<Stream> resume_stream(const Sampler& sampler, const py::bytes& saved) {
  const std::string_view bytes = saved;
  return made_by([&](const Execution& execution) { return sampler.resume(bytes, execution); });
}

void take_steps(Stream& self, runtime::Quantity quantity, std::int64_t steps,
                const py::object& path, const py::object& brownian, const py::object& threads) {
  const AnyOutputs out = outputs_of(self.paths(), steps, path, brownian);
  run(threads, [&](const Execution& execution) {
    quantity == runtime::Quantity::values ? self.sample(steps, out, execution)
                                          : self.noise(steps, out, execution);
  });
}

void forecast(const Stream& self, const std::vector<std::int64_t>& ahead, const py::object& path,
              const py::object& brownian, const py::object& threads) {
  const auto out =
      outputs_of(self.paths(), static_cast<std::int64_t>(ahead.size()), path, brownian);
  run(threads, [&](const Execution& execution) { self.forecast(ahead, out, execution); });
}

}  // namespace

void bind_stream(const py::module_& module) {
  py::class_<Stream>(module, "Stream")
      .def(py::init(&start_stream))
      .def_static("resume", resume_stream)
      .def("copy", [](const Stream& self) { return self; })
      .def("save", [](const Stream& self) { return py::bytes(self.save()); })
      .def("paths", &Stream::paths)
      .def("position", &Stream::position)
      .def("remaining",
           [](const Stream& self) {
             return self.remaining() == kEndless ? std::nullopt : std::optional(self.remaining());
           })
      .def("restart",
           [](Stream& self, const std::vector<std::int64_t>& paths) {
             for (const std::int64_t path : paths) self.restart(path);
           })
      .def("has_brownian", &Stream::has_brownian)
      .def("take", take_steps)
      .def("forecast", forecast)
      .def("value",
           [](const Stream& self, const py::object& path, const py::object& brownian) {
             self.value(outputs_of(self.paths(), 1, path, brownian));
           })
      .def("branch", [](const Stream& self, const py::int_& count, std::uint64_t key) {
        const std::int64_t copies = within({"count", 0, runtime::kMaxIndex}, count);
        return made_by(
            [&](const Execution& execution) { return self.branch(copies, key, execution); });
      });
}

}  // namespace haarfbm::bindings
