// A law as the kernels read it.
#pragma once

#include <memory>

#include "chain/descriptions.hpp"
#include "law/law.hpp"

namespace haarfbm::chain {

EvenSteps even_steps(const law::Grid& grid);

/// Keeps alive what its description points to.
class UnevenLaw {
 public:
  UnevenLaw(std::shared_ptr<const law::Law> law, const law::Lags& lags);
  UnevenLaw(const UnevenLaw&) = delete;
  UnevenLaw& operator=(const UnevenLaw&) = delete;

  const law::Law& law() const { return *law_; }
  const UnevenSteps& steps() const { return steps_; }

 private:
  std::shared_ptr<const law::Law> law_;
  UnevenSteps steps_{};
};

}  // namespace haarfbm::chain
