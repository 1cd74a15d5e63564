#include "lte/feedback/codebooks.h"

#include "lte/feedback.h"
#include "lte/feedback/remapped_windows.h"

namespace ebb::lte {
namespace {

using Coding = AckCodebook::Coding;

constexpr int kFormat3AckBits = 20;
constexpr int kWideFormat3AckBits = 43;

}  // namespace

template <class Position>
AckCodebook Codebooks::map(Coding coding, int positions, Position position_of) const {
  AckCodebook codebook{.coding = coding, .positions = positions};
  for (int i = 0; i < window_.size(); ++i) {
    for (int codeword = 0; codeword < kMaxCodewords; ++codeword) {
      const int position = position_of(window_[i], codeword);
      codebook.position[i][codeword] =
          static_cast<int8_t>(position < positions ? position : AckCodebook::kNowhere);
    }
  }
  return codebook;
}

int Codebooks::codewords() const {
  int most = 0;
  for (const AckItem& item : window_) most = std::max(most, item.codewords);
  return most;
}

int Codebooks::most_items(Tti last) const {
  LaneSizes items{};
  for (const AckItem& item : window_) items[lanes_.lane_of(item)] += item.tti <= last ? 1 : 0;
  return *std::max_element(items.begin(), items.end());
}

bool Codebooks::missed() const {
  LaneSizes dcis{};
  LaneSizes last{};
  for (const AckItem& item : window_) {
    if (item.sps) continue;
    const int lane = lanes_.lane_of(item);
    ++dcis[lane];
    last[lane] = std::max(last[lane], item.count);
  }
  return dcis != last;
}

LaneSizes Codebooks::whole() const {
  LaneSizes sizes{};
  for (int lane = 0; lane < lanes_.size(); ++lane) sizes[lane] = lanes_.pdsch_subframes(lane);
  return sizes;
}

int Codebooks::unbundled_bits(const LaneSizes& sizes) const {
  int bits = 0;
  for (int lane = 0; lane < lanes_.size(); ++lane) bits += sizes[lane] * lanes_.codewords(lane);
  return bits;
}

AckCodebook Codebooks::bundled(int bits) const {
  AckCodebook codebook =
      map(Coding::bits, bits, [&](const AckItem&, int codeword) { return std::min(codeword, bits - 1); });
  codebook.missed = missed();
  return codebook;
}

AckCodebook Codebooks::counted() const {
  AckCodebook codebook = map(Coding::counted, window_.size(), [&](const AckItem& item, int) {
    return static_cast<int>(&item - window_.begin());
  });
  codebook.missed = missed();
  return codebook;
}

AckCodebook Codebooks::by_dai(const LaneSizes& sizes, bool spatial_bundling) const {
  LaneSizes each{};
  std::array<int, kMaxCarriers + 1> start{};
  for (int lane = 0; lane < lanes_.size(); ++lane) {
    each[lane] = spatial_bundling ? 1 : lanes_.codewords(lane);
    start[lane + 1] = start[lane] + sizes[lane] * each[lane];
  }
  const int bits = start[lanes_.size()];
  const bool is_tdd = lanes_.connection().primary().is_tdd();
  return map(Coding::bits, bits, [&](const AckItem& item, int codeword) {
    const int lane = lanes_.lane_of(item);
    // Without a DAI, the one subframe has the first bit however it was scheduled.
    const bool has_dai = is_tdd && lanes_.connection().cells[item.cell].dl_reference != Pattern(0);
    const int count = item.sps ? 1 : item.count;
    if (count > sizes[lane]) return bits;
    if (item.sps && (has_dai || sizes[lane] > 1)) return start[lane + 1] - 1;
    return start[lane] + (count - 1) * each[lane] + codeword % each[lane];
  });
}

AckCodebook Codebooks::by_subframe(Coding coding, const AssociationSet& order) const {
  return map(coding, order.size(), [&](const AckItem& item, int) {
    return static_cast<int>(std::find(order.begin(), order.end(), lanes_.ack_tti() - item.tti) - order.begin());
  });
}

AckCodebook Codebooks::sps_and_first_dci() const {
  return map(Coding::selection, 1 + lanes_.codewords(0),
             [](const AckItem& item, int codeword) { return item.sps ? 0 : 1 + codeword; });
}

// Table 10.1.2.2.1-1: a lane with two codewords goes before one with one.
AckCodebook Codebooks::by_codeword() const {
  const int first_lane = lanes_.codewords(1) > lanes_.codewords(0) ? 1 : 0;
  const int channels = lanes_.codewords(0) + lanes_.codewords(1);
  AckCodebook codebook = map(Coding::selection, channels, [&](const AckItem& item, int codeword) {
    const int lane = lanes_.lane_of(item);
    if (codeword >= lanes_.codewords(lane)) return channels;
    return (lane == first_lane ? 0 : lanes_.codewords(first_lane)) + codeword;
  });
  if (!lanes_.connection().primary().is_tdd()) {
    codebook.tables = SelectionTables::fdd;
    codebook.repeats = true;
  }
  return codebook;
}

// By the DAI, after any SPS occasion.
int Codebooks::order_in_lane(const AckItem& item) const {
  if (item.sps) return 0;
  const auto is_its_sps = [&](const AckItem& other) {
    return other.sps && lanes_.lane_of(other) == lanes_.lane_of(item);
  };
  return item.count - (std::any_of(window_.begin(), window_.end(), is_its_sps) ? 0 : 1);
}

AckCodebook Codebooks::across_carriers(int length) const {
  if (length == 1) return by_codeword();
  // Table 10.1.3.2-4 goes by subframe.
  const bool by_place = length == 2 && !lanes_.is_virtual();
  AckCodebook codebook =
      map(length == 2 ? Coding::selection : Coding::runs, 2 * length, [&](const AckItem& item, int) {
        const int place = by_place ? lanes_.place_of(item) : order_in_lane(item);
        return place < length ? lanes_.lane_of(item) * length + place : 2 * length;
      });
  if (length > 2 && lanes_.connection().extensions.ack_windows == AckWindows::remapped) {
    for (const int lane : {0, 1}) {
      if (lanes_[lane].size() == kRemappedWindow) codebook.remapped = lane;
    }
  }
  return codebook;
}

bool exceeds_format3(const Connection& connection, int ack_bits) {
  return ack_bits >
         (connection.extensions.wide_format3 == WideFormat3::off ? kFormat3AckBits : kWideFormat3AckBits);
}

bool shares_outcomes(const AckCodebook& codebook, const AckWindow& window) {
  const bool has_runs = codebook.coding == Coding::runs || codebook.coding == Coding::run_bits;
  const auto group = [&](int i) {
    const int8_t position = codebook.position[i][0];
    return codebook.coding == Coding::counted ? 0 : has_runs ? position / (codebook.positions / 2) : position;
  };
  for (int i = 0; i < window.size(); ++i) {
    for (int j = 0; j < i; ++j) {
      if (group(i) == group(j)) return true;
    }
  }
  return false;
}

}  // namespace ebb::lte
