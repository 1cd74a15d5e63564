#include "sim/audit/books.h"

namespace ebb::sim::audit {

const lte::PuschReception* Sheet::pusch_of(lte::Rnti rnti) const {
  for (const lte::PuschReception& reception : heard_puschs) {
    if (reception.note.rnti == rnti) return &reception;
  }
  return nullptr;
}

Page& Books::page(lte::Tti tti) {
  Page& page = pages[lte::modulo(tti.count(), static_cast<int>(pages.size()))];
  if (page.tti != tti) page = {.tti = tti};
  return page;
}

KnownUe* Books::ue(lte::Rnti rnti) {
  const auto found = ues.find(rnti);
  return found == ues.end() ? nullptr : &found->second;
}

const lte::UeProfile& Books::profile(lte::Rnti rnti) {
  static constexpr lte::UeProfile kUnconnected{.release = 8, .ack_mode = lte::AckMode::bundling};
  const KnownUe* known = ue(rnti);
  return known != nullptr ? known->config.profile : kUnconnected;
}

const lte::Extensions& Books::extensions(lte::Rnti rnti) {
  static constexpr lte::Extensions kStandard{};
  const lte::UeProfile& its = profile(rnti);
  return its.release >= 12 && its.extensions ? cells[0].extensions : kStandard;
}

Terms Books::terms(lte::Rnti rnti, int carrier) {
  const lte::UeProfile& its = profile(rnti);
  const auto follows = [&](const lte::Cell& cell) { return cell.eimta && its.release >= 12; };
  // TS 36.213 §10.2: with eIMTA, the reference stands in for the cell's configuration.
  const auto ack_config = [&](const lte::Cell& cell) {
    return follows(cell) ? cell.eimta->dl_reference : broadcast_config(cell);
  };
  const lte::Cell& cell = cells[carrier];
  const int place =
      static_cast<int>(std::find(its.carriers.begin(), its.carriers.end(), carrier) - its.carriers.begin());
  const bool cross = carrier != 0 && its.cross_carrier;
  return {.serves = place < its.carriers.size(),
          .place = place,
          .control = cross ? 0 : carrier,
          .dl_reference =
              carrier == 0 ? ack_config(cell) : dl_reference(ack_config(cells[0]), ack_config(cell), cross),
          .ul_reference =
              cross ? ul_reference(broadcast_config(cells[0]), broadcast_config(cell)) : broadcast_config(cell),
          .adaptive = follows(cell)};
}

int Books::seen_config(lte::Rnti rnti, int carrier, lte::Tti tti) {
  const Sheet& its = sheet(tti, carrier);
  return its.announced && terms(rnti, carrier).adaptive ? its.config : broadcast_config(cells[carrier]);
}

Window Books::window(lte::Rnti rnti, int carrier, lte::Tti uplink) {
  const Terms its = terms(rnti, carrier);
  const int config = its.adaptive ? cells[carrier].eimta->dl_reference : broadcast_config(cells[carrier]);
  Window window = ack_window(its.dl_reference, uplink);
  window.erase_if([config](lte::Tti tti) { return !is_downlink(config, tti); });
  return window;
}

}  // namespace ebb::sim::audit
