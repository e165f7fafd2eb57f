#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>

namespace haarfbm::runtime {

/// Uninitialised doubles, aligned for any vector. With none, data() is null.
class Room {
 public:
  Room() = default;
  // Aligned by hand, since the aligned `new` takes as long as a short path.
  explicit Room(std::int64_t doubles)
      : all_(doubles > 0 ? new double[doubles + 8] : nullptr), size_(doubles) {
    void* first = all_.get();
    std::size_t space = 64;
    if (first != nullptr) data_ = static_cast<double*>(std::align(64, 0, first, space));
  }
  Room(const Room& other) : Room(other.size_) {
    if (data_ != nullptr) std::memcpy(data_, other.data_, size_ * sizeof(double));
  }
  Room(Room&&) = default;
  Room& operator=(const Room& other) {
    if (this != &other) *this = Room(other);
    return *this;
  }
  Room& operator=(Room&&) = default;
  ~Room() = default;

  double* data() const { return data_; }

 private:
  std::unique_ptr<double[]> all_;
  std::int64_t size_ = 0;
  double* data_ = nullptr;
};

}  // namespace haarfbm::runtime
