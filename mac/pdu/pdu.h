#pragma once

// MAC PDUs of DL-SCH and UL-SCH (TS 36.321 §6.1.2).

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "lte/bounded.h"

namespace ebb::mac::pdu {

enum class Direction { downlink, uplink };

/// TS 36.321 Tables 6.2.1-1 and 6.2.1-2.
namespace lcid {
inline constexpr int kCcch = 0;
inline constexpr int kLastChannel = 10;
inline constexpr int kPadding = 31;
// Downlink.
inline constexpr int kLongDrxCommand = 26;
inline constexpr int kActivation = 27;
inline constexpr int kContentionResolution = 28;
inline constexpr int kTimingAdvance = 29;
inline constexpr int kDrxCommand = 30;
// Uplink.
inline constexpr int kExtendedPowerHeadroom = 25;
inline constexpr int kPowerHeadroom = 26;
inline constexpr int kCRnti = 27;
inline constexpr int kTruncatedBsr = 28;
inline constexpr int kShortBsr = 29;
inline constexpr int kLongBsr = 30;
}  // namespace lcid

/// A control element of fixed size, ready to be written. mac/pdu/control.h makes them.
struct Control {
  int lcid = 0;
  lte::Bounded<uint8_t, 6> payload{};

  /// What it takes of a block, with its subheader.
  constexpr int cost() const { return 1 + payload.size(); }
};

/// Fills one transport block. Control elements and SDUs may be added in any order; finish() puts them in the
/// standard's, which moves the SDUs at most once, and not at all if one SDU, added last, fills the block.
class PduWriter {
 public:
  static constexpr int kMaxControls = 4;
  static constexpr int kMaxSdus = 16;

  explicit PduWriter(std::span<uint8_t> block) : block_(block) {}

  /// False, and nothing is added, if it does not fit.
  bool add(const Control& control);
  /// Where to write the next SDU: as large as one can be, so empty once the block is full. `reserve` bytes are
  /// kept back for control elements that are added later.
  std::span<uint8_t> sdu_space(int reserve = 0);
  /// Takes the first `size` bytes of the last sdu_space() as an SDU. A size of 0 adds nothing.
  void commit_sdu(int lcid, int size);
  /// The bytes that would be padding if the block were finished now.
  int spare() const;
  int sdus() const { return sdus_.size(); }
  bool empty() const { return sdus_.empty() && controls_.empty(); }
  /// Writes the header, the control elements and the padding. Call it once, last.
  void finish();

 private:
  struct Sdu {
    int lcid = 0;
    int size = 0;
  };

  int last_length_bytes() const;

  std::span<uint8_t> block_;
  lte::Bounded<Control, kMaxControls> controls_{};
  lte::Bounded<Sdu, kMaxSdus> sdus_{};
  int used_ = 0;  ///< By every element and its subheader, counting a length field for each SDU.
  int sdus_start_ = 0;
  int sdu_bytes_ = 0;
};

/// An SDU or a control element, inside the block that it was read from.
struct Element {
  int lcid = 0;
  std::span<const uint8_t> payload{};

  constexpr bool is_sdu() const { return lcid <= lcid::kLastChannel; }
};

/// Reads a block of any bytes. One that is cut short or has a reserved LCID is not valid and yields nothing
/// (TS 36.321 §5.11); in a valid one, each control element has the size that its LCID calls for.
class PduReader {
 public:
  PduReader(Direction direction, std::span<const uint8_t> block);

  bool valid() const { return valid_; }
  /// The elements in order, without the padding.
  std::optional<Element> next();

 private:
  struct Subheader {
    int lcid = 0;
    std::optional<int> length{};  ///< None for the rest of the block.
    bool last = false;
  };

  std::optional<Subheader> read_subheader(int& position) const;

  Direction direction_;
  std::span<const uint8_t> block_;
  bool valid_ = false;
  int header_size_ = 0;
  int header_position_ = 0;
  int payload_position_ = 0;
};

}  // namespace ebb::mac::pdu
