// How a RadixFft is planned. radix_fft.cc runs it.

#include <algorithm>
#include <cassert>
#include <map>
#include <mutex>

#include "phy/dsp/radix_fft.h"

namespace ebb::phy {
namespace {

/// Takes a factor out of `number` as often as it goes, and says how often that was.
int take_factor(int& number, int factor) {
  int count = 0;
  for (; number % factor == 0; number /= factor) ++count;
  return count;
}

/// As few as can be, and the largest last, since the last pass has no twiddles.
std::vector<int> radices_of(int rows) {
  std::vector<int> radices;
  int twos = take_factor(rows, 2);
  int threes = take_factor(rows, 3);
  for (int fives = take_factor(rows, 5); fives > 0; --fives) radices.push_back(5);
  for (; twos % 3 != 0 && threes > 0; --twos, --threes) radices.push_back(6);
  for (; threes > 0; --threes) radices.push_back(3);
  for (; twos % 3 != 0 && twos >= 2; twos -= 2) radices.push_back(4);
  for (; twos >= 3; twos -= 3) radices.push_back(8);
  if (twos == 1) radices.push_back(2);
  std::sort(radices.begin(), radices.end());
  return radices;
}

}  // namespace

bool RadixFft::has_size(int size) {
  if (size < 16 || size > kMaxSize || size % 4 != 0) return false;
  for (const int factor : {2, 3, 5}) take_factor(size, factor);
  return size == 1;
}

const RadixFft& RadixFft::of(const Shape& shape) {
  // They are never freed, so that they outlive every static user.
  static std::mutex mutex;
  static auto* const transforms = new std::map<Shape, RadixFft>;
  const std::lock_guard lock(mutex);
  const auto found = transforms->find(shape);
  return (found != transforms->end() ? found : transforms->emplace(shape, RadixFft(shape)).first)->second;
}

RadixFft::RadixFft(const Shape& shape) : plan_{shape} {
  assert(has_size(shape.size) && shape.gap >= kMaxWidth && shape.gap <= shape.inputs);
  assert(shape.inputs < shape.size ? shape.first_output == 0 : shape.gap == shape.size);
  const int width = plan_.width = shape.size % kMaxWidth == 0 && shape.size >= kMaxWidth * kMaxWidth ? 8 : 4;
  const int rows = plan_.rows = shape.size / width;
  const auto twiddle = [&](int input, double output, int size) {
    return phasor(shape.sign * (input + shape.first_input) * output / size);
  };

  for (int part = 0; part < width; ++part)
    plan_.part_turns[part] = phasor(shape.sign * part * shape.first_output / width);
  // The last square overlaps the one before, if it must.
  for (int next = 0; next < rows; next += width) {
    const int first = std::min(next, rows - width);
    for (int i = 0; i < width * width; ++i) {
      const int column = i / width;
      plan_.first_twiddles.push_back(shape.gain *
                                     twiddle(first + i % width, column + shape.first_output, shape.size));
    }
  }

  plan_.radices = radices_of(rows);
  plan_.last_rows = {0};
  for (int pass = 0, length = rows; pass + 1 < std::ssize(plan_.radices); length /= plan_.radices[pass++]) {
    const int radix = plan_.radices[pass];
    for (int row = 0; row < length / radix; ++row) {
      for (int k = 1; k < radix; ++k) plan_.twiddles.push_back(twiddle(row, k, length));
    }
    const size_t blocks = plan_.last_rows.size();
    for (size_t i = 0; i < (radix - 1) * blocks; ++i)
      plan_.last_rows.push_back(static_cast<uint16_t>(plan_.last_rows[i] + length / radix));
  }
}

}  // namespace ebb::phy
