#include "enb/trace.h"

#include "enb/spool.h"
#include "enb/trace_event.h"

namespace ebb::enb {

struct Trace::Format {
  using Item = TraceEvent;
  static void add(const TraceEvent& event, std::string& text) { append_line(event, text); }
  static void finish(std::string& /*text*/) {}
};

Trace::Trace(const std::string& path, Timing timing)
    : spool_(std::make_unique<Spool<Format>>("trace", path, timing)) {}

Trace::~Trace() = default;

void Trace::planned(std::span<const mac::Plan> plans) {
  int carrier = 0;
  for (const mac::Plan& plan : plans) {
    const lte::DownlinkRequest& request = plan.downlink;
    if (request.tti.subframe() == 0) spool_->push({request.tti, carrier, PatternEvent{request.pattern}});
    for (const lte::Phich& phich : request.phich) spool_->push({request.tti, phich.note.carrier, phich});
    for (const lte::PdschTransmission& sent : request.pdsch) {
      if (sent.note) spool_->push({request.tti, carrier, PdschEvent{*sent.note, sent.pdsch.prbs[0]}});
    }
    ++carrier;
  }
}

void Trace::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  for (int i = 0; i < request.pusch.size(); ++i) {
    const lte::Pusch& pusch = request.pusch[i].pusch;
    spool_->push(
        {request.tti, carrier,
         PuschEvent{.note = request.pusch[i].note,
                    .prbs = pusch.prbs,
                    .dmrs_field = pusch.dmrs_field,
                    .ack_bits = pusch.uci.ack_bits,
                    .crc = pusch.block.bits > 0 ? std::optional(indication.pusch[i].crc) : std::nullopt}});
  }
}

void Trace::sent(lte::Tti tti, const lte::UeTransmission::Control& pucch) { spool_->push({tti, 0, pucch}); }

void Trace::close() { spool_->close(); }

int64_t Trace::dropped() const { return spool_->dropped(); }

}  // namespace ebb::enb
