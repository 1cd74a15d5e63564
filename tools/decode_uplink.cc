#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>

#include "lte/mcs.h"
#include "lte/prach.h"
#include "phy/uplink/pucch_channel.h"
#include "phy/uplink/pusch_layout.h"
#include "phy/uplink/receiver.h"
#include "tools/decode.h"
#include "tools/output.h"

namespace ebb::tools {
namespace {

using Channel = config::Reception::Channel;

[[noreturn]] void refuse(const config::Reception& entry, const std::string& cause) {
  throw std::invalid_argument("the entry for tti " + std::to_string(entry.tti.count()) + " " + cause);
}

lte::Pusch with_block(const config::Reception& entry) {
  lte::Pusch pusch = entry.pusch;
  pusch.block = lte::ul_block(entry.mcs, true, pusch.prbs.count);
  return pusch;
}

void add_entry(const lte::Cell& cell, const config::Reception& entry, lte::UplinkRequest& request) {
  if (entry.channel == Channel::pusch) {
    if (request.pusch.full()) refuse(entry, "is one PUSCH too many for its subframe");
    if (!phy::is_valid(cell, with_block(entry))) refuse(entry, "names a PUSCH that this cell cannot carry");
    request.pusch.push_back({.pusch = with_block(entry), .soft_buffer = -1});
  } else if (entry.channel == Channel::pucch) {
    if (request.pucch.full()) refuse(entry, "is one PUCCH too many for its subframe");
    if (!phy::is_valid(cell, entry.pucch)) refuse(entry, "names a PUCCH that this cell cannot carry");
    request.pucch.push_back({.pucch = entry.pucch});
  } else if (entry.channel == Channel::prach) {
    request.prach = lte::prach_occasions(cell, entry.tti);
    if (request.prach.empty()) refuse(entry, "asks for a preamble where the cell has no PRACH opportunity");
  }
}

void set_bits(Json& line, const char* key, const lte::Bits& bits) {
  if (!bits.empty()) line.set(key, bit_string(bits));
}

void set_link(Json& line, const lte::LinkMeasure& link) {
  line.set("snr_db", Json::rounded(link.snr_db, 1)).set("timing_ts", Json::rounded(link.timing_ts, 1));
}

void print(const lte::UplinkRequest& request, const lte::UplinkIndication& found) {
  const auto start = [&](const char* channel, lte::Rnti rnti, bool detected) {
    return Json{{"tti", request.tti.count()}, {"channel", channel}, {"rnti", rnti}, {"detected", detected}};
  };
  for (int i = 0; i < found.pusch.size(); ++i) {
    const lte::PuschResult& result = found.pusch[i];
    Json line = start("pusch", request.pusch[i].pusch.rnti, result.detected).set("crc", result.crc);
    if (result.detected) set_link(line, result.link);
    if (result.ack_detected) set_bits(line, "ack", result.uci.ack);
    set_bits(line, "ri", result.uci.ri);
    if (result.cqi_valid) set_bits(line, "cqi", result.uci.cqi);
    if (result.crc) line.set("data", hexadecimal(found.blocks[result.data]));
    print_json_line(line);
  }
  for (int i = 0; i < found.pucch.size(); ++i) {
    const lte::PucchResult& result = found.pucch[i];
    Json line = start("pucch", request.pucch[i].pucch.rnti, result.detected);
    if (result.detected) {
      set_link(line, result.link);
      set_bits(line, "ack", result.uci.ack);
      set_bits(line, "cqi", result.uci.cqi);
    }
    print_json_line(line);
  }
  for (const lte::PreambleResult& result : found.preambles) {
    print_json_line({{"tti", result.tti.count()},
                     {"channel", "prach"},
                     {"frequency_index", result.frequency_index},
                     {"preamble", result.preamble},
                     {"timing_advance", result.timing_advance},
                     {"snr_db", Json::rounded(result.snr_db, 1)}});
  }
}

}  // namespace

void decode_uplink(const config::DecodeCase& told, const radio::Recording& recording) {
  lte::Cell cell = told.cell;
  cell.rx_antennas = std::min(static_cast<int>(recording.channels.size()), lte::kMaxAntennas);
  const int size = cell.samples_per_subframe();
  const int64_t subframes = std::ssize(recording.channels.front()) / size;
  for (const config::Reception& entry : told.receive) {
    const int length = entry.channel == Channel::prach ? lte::preamble_format(cell).subframes : 1;
    if (entry.tti < told.first_tti || entry.tti - told.first_tti + length > subframes) {
      refuse(entry, "does not lie within the recording, which holds " + std::to_string(subframes) +
                        " whole subframes from tti " + std::to_string(told.first_tti.count()));
    }
  }

  phy::UplinkReceiver receiver(cell, {.soft_buffers = 0});
  const auto found = std::make_unique<lte::UplinkIndication>();
  for (int64_t n = 0; n < subframes; ++n) {
    lte::UplinkRequest request{.tti = told.first_tti + n};
    for (const config::Reception& entry : told.receive) {
      if (entry.tti == request.tti) add_entry(cell, entry, request);
    }
    phy::UplinkSamples samples;
    for (int antenna = 0; antenna < cell.rx_antennas; ++antenna) {
      samples[antenna] = std::span(recording.channels[antenna]).subspan(n * size, size);
    }
    receiver.receive(samples, request, *found);
    print(request, *found);
  }
}

}  // namespace ebb::tools
