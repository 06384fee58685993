#pragma once

#include <memory>
#include <vector>

namespace tutti::dsp::mass {

/// The points that one vector operation moves: 8 doubles are a cache line, and the widest register.
inline constexpr int tile = 8;

/// Where the points lie in memory. They are dealt out down the lanes, so that a chain's neighbours sit in
/// the same lane of neighbouring tiles and no vector has to be shifted.
class Tiling {
 public:
  explicit Tiling(size_t points) : tiles_(static_cast<int>((points + tile - 1) / tile)) {}

  int tiles() const { return tiles_; }
  int slots() const { return tiles_ * tile; }
  int slot(int point) const { return point % tiles_ * tile + point / tiles_; }

 private:
  int tiles_;
};

/// Positions and velocities by slot. Aligned to a tile, and readable for a tile beyond each end.
struct Frame {
  double* x = nullptr;
  double* v = nullptr;

  /// Changes a velocity within the step that led to this frame.
  void push(int slot, double change) const {
    x[slot] += change;
    v[slot] += change;
  }
};

/// The present frame and the one being worked out.
class State {
 public:
  explicit State(Tiling tiling) {
    // A quarter of a page apart: a load waits for a store whose address ends in the same 12 bits.
    constexpr size_t page = 512;
    const size_t stride = (tiling.slots() + page - 1) / page * page + page / 4;
    storage_.resize(4 * stride + 2 * size_t{tile});
    void* start = &storage_[tile];
    size_t room = 2 * sizeof(double) * tile;
    auto* base = static_cast<double*>(std::align(sizeof(double) * tile, 1, start, room));
    now = {base, base + stride};
    next = {base + 2 * stride, base + 3 * stride};
  }
  State(const State&) = delete;
  State& operator=(const State&) = delete;

  Frame now;
  Frame next;

 private:
  std::vector<double> storage_;
};

}  // namespace tutti::dsp::mass
