#pragma once

#include <cstddef>
#include <memory>

#include "ellone/core/view.hpp"

namespace ellone {

struct Release {
  void operator()(void* memory) const;
};
using Memory = std::unique_ptr<void, Release>;

// Uninitialised, aligned to 64 bytes, and on huge pages if it is large and the system offers them.
Memory allocate(std::size_t bytes);
// The same wish, for memory from elsewhere that is yet to be written.
void prefer_huge_pages(void* memory, std::size_t bytes);

// An owned vector of fixed size. Its entries start undefined, and take no memory until written.
template <class T>
class Buffer {
 public:
  explicit Buffer(Index size = 0) : memory_(allocate(sizeof(T) * size)), size_(size) {}

  T* data() { return static_cast<T*>(memory_.get()); }
  const T* data() const { return static_cast<const T*>(memory_.get()); }
  Index size() const { return size_; }
  T& operator[](Index i) { return data()[i]; }
  const T& operator[](Index i) const { return data()[i]; }
  View<T> head(Index count) { return {data(), count}; }

 private:
  Memory memory_;
  Index size_;
};

}  // namespace ellone
