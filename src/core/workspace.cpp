#include "ellone/core/workspace.hpp"

#include <vector>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "core/require.hpp"

namespace ellone {
namespace {

struct Block {
  Memory memory;
  std::size_t bytes = 0;
};

}  // namespace

// The loan at each depth has a block of its own, which grows to the largest request.
struct Workspace::Stack {
  std::vector<Block> blocks;
  std::size_t depth = 0;
};

Workspace::Workspace(int threads)
    : threads_(threads == 0 ? default_threads() : threads), stack_(std::make_unique<Stack>()) {
  require(threads >= 0, "threads must not be negative, but is {}", threads);
}

Workspace::~Workspace() = default;

void* Workspace::push(std::size_t bytes) {
  if (stack_->depth == stack_->blocks.size()) stack_->blocks.emplace_back();
  Block& block = stack_->blocks[stack_->depth];
  if (block.bytes < bytes) {
    block = {};  // first, so that both are never held
    block = {allocate(bytes), bytes};
  }
  ++stack_->depth;
  return block.memory.get();
}

void Workspace::pop() { --stack_->depth; }

}  // namespace ellone
