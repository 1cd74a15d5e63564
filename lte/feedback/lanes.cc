#include "lte/feedback/lanes.h"

#include "lte/feedback/virtual_windows.h"
#include "lte/special_subframe.h"

namespace ebb::lte {
namespace {

// The one with the most downlink that the UE may meet on this cell.
Pattern own_pattern(const ServingCell& serving) {
  const std::optional<EimtaConfig>& eimta = serving.cell->eimta;
  return serving.adaptive && eimta ? Pattern(eimta->dl_reference) : serving.cell->pattern();
}

// Within a subframe, the eNB serves the cells in order.
void sort_by_time(Lane& lane) {
  const auto is_earlier = [](LaneSlot a, LaneSlot b) { return a.k != b.k ? a.k > b.k : a.cell < b.cell; };
  for (LaneSlot* next = lane.begin(); next != lane.end(); ++next) {
    std::rotate(std::upper_bound(lane.begin(), next, *next, is_earlier), next, next + 1);
  }
}

}  // namespace

Lanes::Lanes(const Connection& connection, Tti ack_tti) : connection_(connection), ack_tti_(ack_tti) {
  for (int cell = 0; cell < connection.cells.size(); ++cell) {
    const ServingCell& serving = connection.cells[cell];
    Lane& lane = lanes_.push_back({});
    for (const int k : association_set(serving.dl_reference, ack_tti)) {
      if (own_pattern(serving).has_downlink(ack_tti - k))
        lane.push_back({static_cast<int8_t>(cell), static_cast<int8_t>(k)});
    }
    sort_by_time(lane);
  }
  if (connection.extensions.ack_windows == AckWindows::virtual_ && selects_across_carriers(connection)) {
    is_virtual_ = balance_lanes(lanes_[0], lanes_[1]);
    for (Lane& lane : lanes_) sort_by_time(lane);
  }
}

Lanes Lanes::around(const Connection& connection, int cell, Tti tti) {
  return {connection, lte::ack_tti(connection.cells[cell].dl_reference, tti)};
}

int Lanes::longest() const {
  int most = 0;
  for (const Lane& lane : lanes_) most = std::max(most, lane.size());
  return most;
}

int Lanes::lane_of(int cell, Tti tti) const {
  if (!is_virtual_) return cell;
  const Lane& other = lanes_[1 - cell];
  const auto is_it = [&](LaneSlot slot) { return slot.cell == cell && slot.k == ack_tti_ - tti; };
  return std::any_of(other.begin(), other.end(), is_it) ? 1 - cell : cell;
}

int Lanes::place_of(const AckItem& item) const {
  const Lane& lane = lanes_[lane_of(item)];
  const auto is_it = [&](LaneSlot slot) { return slot.cell == item.cell && slot.k == ack_tti_ - item.tti; };
  return static_cast<int>(std::find_if(lane.begin(), lane.end(), is_it) - lane.begin());
}

int Lanes::codewords(int lane) const {
  if (!is_virtual_) return max_codewords(connection_, lane);
  int most = 1;
  for (const LaneSlot slot : lanes_[lane]) most = std::max(most, max_codewords(connection_, slot.cell));
  return most;
}

int Lanes::pdsch_subframes(int lane, Tti last) const {
  const auto counts = [&](LaneSlot slot) {
    const ServingCell& serving = connection_.cells[slot.cell];
    const Tti tti = ack_tti_ - slot.k;
    return tti <= last && carries_pdsch(*serving.cell, own_pattern(serving), tti);
  };
  return static_cast<int>(std::count_if(lanes_[lane].begin(), lanes_[lane].end(), counts));
}

bool uses_format3(const Connection& connection) {
  return connection.profile.ack_mode == AckMode::format3 &&
         (connection.primary().is_tdd() || connection.cells.size() > 1);
}

}  // namespace ebb::lte
