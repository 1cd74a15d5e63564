#include "enb/pcap.h"

#include "enb/pcap_format.h"
#include "enb/spool.h"

namespace ebb::enb {

Pcap::Pcap(const std::string& path, Timing timing)
    : spool_(std::make_unique<Spool<PcapFormat>>("capture", path, timing)) {}

Pcap::~Pcap() = default;

void Pcap::planned(std::span<const mac::Plan> plans) {
  for (int carrier = 0; carrier < std::ssize(plans); ++carrier) {
    const lte::DownlinkRequest& request = plans[carrier].downlink;
    if (!request.pattern.is_fdd()) tdd_carriers_ |= 1U << carrier;
    for (const lte::PdschTransmission& sent : request.pdsch) {
      for (int i = 0; i < sent.pdsch.codewords.size(); ++i) {
        add({.kind = MacFrame::Kind::downlink,
             .tti = request.tti,
             .carrier = carrier,
             .rnti = sent.pdsch.rnti,
             .ue = sent.note ? sent.note->rnti : lte::Rnti{0},
             .retransmissions = sent.note ? sent.note->retx[i] : 0},
            request.blocks[sent.data[i]]);
      }
    }
  }
}

void Pcap::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  for (const lte::PreambleResult& found : indication.preambles)
    add({.kind = MacFrame::Kind::preamble, .tti = found.tti, .carrier = carrier, .preamble = found.preamble},
        {});
  for (int i = 0; i < request.pusch.size(); ++i) {
    if (!indication.pusch[i].crc) continue;
    const lte::PuschReception& asked = request.pusch[i];
    add({.kind = MacFrame::Kind::uplink,
         .tti = request.tti,
         .carrier = carrier,
         .rnti = asked.pusch.rnti,
         .ue = asked.note.rnti,
         .retransmissions = asked.note.retx},
        indication.blocks[indication.pusch[i].data]);
  }
}

void Pcap::add(MacFrame frame, std::span<const uint8_t> block) {
  frame.tdd = (tdd_carriers_ >> frame.carrier & 1) != 0;
  frame.size = static_cast<int>(block.size());
  PcapFormat::Item part{.frame = frame};
  do {
    std::ranges::copy(block.subspan(part.offset, part.size()), part.bytes.begin());
    if (!spool_->push(part)) return;
    part.offset += part.size();
  } while (part.offset < frame.size);
}

void Pcap::close() { spool_->close(); }

int64_t Pcap::dropped() const { return spool_->dropped(); }

}  // namespace ebb::enb
