#pragma once

// ASN.1's unaligned packed encoding rules (ITU-T X.691), as far as RRC uses them.
//
// A type is described once, by a function that names its fields to a Uper in order. The same function reads and
// writes: each call takes the value to write, and gives back the value that was read or written. After a
// failure every call gives the least value that its range allows, so a description needs no checks of its own.

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>

#include "lte/bounded.h"

namespace ebb::rrc {

class Uper {
 public:
  static Uper reader(std::span<const uint8_t> in) { return {in.data(), nullptr, in.size()}; }
  static Uper writer(std::span<uint8_t> out) { return {nullptr, out.data(), out.size()}; }

  bool reading() const { return reading_; }
  bool ok() const { return ok_; }
  void require(bool condition) { ok_ = ok_ && condition; }
  /// Pads what was written to whole bytes, and returns how many; 0 after a failure.
  int finish();

  /// A BIT STRING of a fixed size up to 64, whose first bit is the most significant.
  uint64_t bits(uint64_t value, int width);
  /// INTEGER (low..high), or a SIZE of that range.
  int number(int value, int low, int high);
  /// The index of a CHOICE or an ENUMERATED.
  int index(int value, int count) { return number(value, 0, count - 1); }
  /// The same with an extension marker. An addition reads as `count`, and a CHOICE then has to
  /// skip_contained().
  int extensible_index(int value, int count);
  /// An index that ebb always has the same, and fails on any other.
  void expect(int value, int count) { require(index(value, count) == value); }
  /// CHOICE {release NULL, setup ...}
  bool setup(bool value) { return bits(value, 1) != 0; }
  /// An unconstrained length, below 16384.
  int length(int value);
  void skip(int width);

  void boolean(bool& value) { value = bits(value, 1) != 0; }
  void integer(int& value, int low, int high) { value = number(value, low, high); }
  template <class T>
  void bit_string(T& value, int width) {
    value = static_cast<T>(bits(static_cast<uint64_t>(value), width));
  }
  /// An ENUMERATED whose items stand for `values`, and then for `spares` more that ebb does not use.
  void enumerated(int& value, std::span<const int> values, int spares = 0);
  void enumerated(int& value, std::initializer_list<int> values, int spares = 0) {
    enumerated(value, std::span(values), spares);
  }
  /// An ENUMERATED or a CHOICE that follows the order of a C++ enumeration.
  template <class Enum>
  void in_order(Enum& value, int count) {
    value = static_cast<Enum>(index(static_cast<int>(value), count));
  }
  template <class T>
  bool setup(std::optional<T>& value) {
    return engage(value, setup(value.has_value()));
  }

  /// OCTET STRING.
  template <int N>
  void octets(lte::Bounded<uint8_t, N>& value) {
    const int size = length(value.size());
    require(size <= N);
    value.resize(ok_ ? size : 0);
    for (uint8_t& byte : value) bit_string(byte, 8);
  }

  /// SEQUENCE (SIZE (low..high)) OF. Items that the list has no room for are read and dropped.
  template <class T, int N, class Describe>
  void list(lte::Bounded<T, N>& items, int low, int high, Describe describe) {
    const int size = number(items.size(), low, high);
    items.resize(std::min(size, N));
    visit(items, size, describe);
  }
  /// A later list that adds to the items of an earlier one, in their order.
  template <class T, int N, class Describe>
  void parallel_list(lte::Bounded<T, N>& items, int low, int high, Describe describe) {
    visit(items, number(items.size(), low, high), describe);
  }

  /// An open type, or an OCTET STRING that contains a type. A reader goes on after it, however much of it
  /// `describe` takes.
  template <class Describe>
  void contained(Describe describe) {
    const Container container = open();
    describe();
    close(container);
  }
  /// The same, but a reader is not failed by what is inside: it returns whether that was sound.
  template <class Describe>
  bool try_contained(Describe describe) {
    const Container container = open();
    const bool was_ok = ok_;
    describe();
    const bool sound = ok_;
    if (reading_) ok_ = was_ok;
    close(container);
    return sound;
  }
  void skip_contained() { close(open()); }

 private:
  friend class Sequence;
  struct Container {
    int start = 0;
    int outer_end = 0;
  };

  Uper(const uint8_t* in, uint8_t* out, size_t bytes);

  template <class T>
  static bool engage(std::optional<T>& value, bool present) {
    if (present != value.has_value()) value = present ? std::optional(T{}) : std::nullopt;
    return present;
  }
  template <class T, int N, class Describe>
  void visit(lte::Bounded<T, N>& items, int size, Describe describe) {
    for (int i = 0; i < size; ++i) {
      T dropped{};
      describe(i < items.size() ? items[i] : dropped);
    }
  }

  bool has_room(int width);
  uint64_t get(int at, int width) const;
  void put(int at, uint64_t value, int width);
  Container open();
  void close(Container container);

  const uint8_t* in_;
  uint8_t* out_;
  bool reading_;
  bool ok_ = true;
  int at_ = 0;  ///< In bits, as is `end_`.
  int end_;
};

/// How many extension additions a type has in Release 12. Those of later releases are skipped.
struct Extensible {
  int additions = 0;
};

/// A SEQUENCE, for as long as it is in scope. Its OPTIONAL fields, and then its additions, are asked for in
/// order. Those left over at the end are written as absent; a reader skips the additions, and ignores the
/// fields.
class Sequence {
 public:
  Sequence(Uper& io, int optionals);
  Sequence(Uper& io, int optionals, Extensible extensible);
  Sequence(const Sequence&) = delete;
  Sequence& operator=(const Sequence&) = delete;
  ~Sequence();

  /// Whether the next OPTIONAL field is there.
  bool has(bool present);
  template <class T>
  bool has(std::optional<T>& value) {
    return Uper::engage(value, has(value.has_value()));
  }
  /// For one that ebb never writes, but reads past.
  bool has_other() { return has(false); }
  /// For one that ebb always writes, and needs.
  void needs() { io_.require(has(true)); }
  /// For so many that ebb neither writes nor can read.
  void lacks(int count = 1);
  /// ENUMERATED {true} OPTIONAL, and so many of them that mean nothing to ebb.
  void flag(bool& value) { value = has(value); }
  void other_flags(int count) { next_ += count; }

  /// The next addition. That of a group `[[ ]]` is itself a SEQUENCE.
  template <class Describe>
  void addition(bool present, Describe describe) {
    if (has_addition(present)) io_.contained(describe);
  }
  void other_additions(int count);

 private:
  bool has_addition(bool present);
  bool mark(int at, bool present);

  Uper& io_;
  int marker_at_ = -1;
  int next_ = 0;  ///< Where the next OPTIONAL field's bit is.
  int last_ = 0;
  int additions_ = 0;
  int additions_at_ = -1;
  int next_addition_ = 0;
};

/// A SEQUENCE of nothing but so many flags that mean nothing to ebb.
inline void other_flags(Uper& io, int count) { io.skip(count); }

}  // namespace ebb::rrc
