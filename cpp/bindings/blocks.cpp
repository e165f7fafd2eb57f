// The tables of adapters.tensor_sampler.
#include "sampler/blocks/blocks.hpp"

#include "bindings.hpp"

namespace haarfbm::bindings {
namespace {

using sampler::Blocks;
using sampler::Scan;
using sampler::Stack;

/// A view, which keeps its owner alive.
template <class Owner, Stack Owner::* kStack>
Doubles stack_of(const py::object& self) {
  const Stack& stack = self.cast<const Owner&>().*kStack;
  return Doubles({stack.count, stack.rows, stack.columns}, stack.numbers.data(), self);
}

auto make_blocks(const Sampler& source, sampler::Processes processes, sampler::Component component,
                 int steps, int most_ungrouped) {
  return made_by([&](const Execution& execution) {
    return blocks_of(sampler::Plan::of(source), processes, component, {steps, most_ungrouped},
                     execution);
  });
}

auto places_of(const Sampler& source, runtime::Quantity quantity) {
  const auto places = places_in_blocks(sampler::Plan::of(source).timeline(), quantity);
  return py::array_t<std::int64_t>(static_cast<py::ssize_t>(places.size()), places.data());
}

}  // namespace

void bind_blocks(py::module_& module) {
  py::native_enum<sampler::Component>(module, "Component", "enum.IntEnum")
      .value("path", sampler::Component::path)
      .value("brownian", sampler::Component::brownian)
      .finalize();
  py::class_<Scan>(module, "Scan")
      .def_property_readonly("within", stack_of<Scan, &Scan::within>)
      .def_property_readonly("across", stack_of<Scan, &Scan::across>)
      .def_property_readonly("entering", stack_of<Scan, &Scan::entering>);
  py::class_<Blocks>(module, "Blocks")
      .def(py::init(&make_blocks))
      .def_property_readonly("values", stack_of<Blocks, &Blocks::values>)
      .def_property_readonly("increments", stack_of<Blocks, &Blocks::increments>)
      .def_property_readonly("gains", stack_of<Blocks, &Blocks::gains>)
      .def_property_readonly("level_reads", stack_of<Blocks, &Blocks::level_reads>)
      .def_readonly("memory_scan", &Blocks::memory_scan)
      .def_readonly("level_scan", &Blocks::level_scan);
  module.def("places_in_blocks", places_of);
}

}  // namespace haarfbm::bindings
