#include <bitset>

#include "sim/audit/books.h"
#include "sim/audit/epdcch.h"

namespace ebb::sim::audit {
namespace {

using lte::Rnti;
using lte::Tti;

/// The number of the eIMTA period, which all carriers share.
std::optional<int64_t> period_of(const Books& books, Tti tti) {
  for (const lte::Cell& cell : books.cells) {
    if (cell.eimta) return tti.count() / cell.eimta->period_ms;
  }
  return std::nullopt;
}

/// The control channels of one subframe of one carrier.
class ControlAudit {
 public:
  ControlAudit(Books& books, int carrier, const lte::DownlinkRequest& request)
      : books_(books), carrier_(carrier), cell_(books.cells[carrier]), request_(request), tti_(request.tti) {}

  void run(std::vector<Message>& messages) {
    if (!is_downlink(request_.pattern.index(), tti_)) {
      require(request_.pdcch.empty() && request_.pdsch.empty() && request_.phich.empty(), Check::direction, 0,
              "a downlink channel in an uplink subframe");
      return;
    }
    if (!require(is_cfi_allowed(cell_, tti_, request_.cfi), Check::control_region, 0, "a CFI out of range"))
      return;
    for (const lte::Pdcch& pdcch : request_.pdcch) {
      const Rnti rnti = books_.c_rnti(pdcch.rnti);
      require(is_downlink(books_.seen_config(rnti, carrier_, tti_), tti_), Check::direction, rnti,
              "sent in a subframe that its receiver takes for uplink");
      if (!(pdcch.cces.set ? take_ecces(rnti, pdcch.cces) : take_cces(rnti, pdcch.cces))) continue;
      if (rnti == lte::kEimtaRnti) {
        require(is_in_common_space(pdcch), Check::search_space, rnti, "a DCI where the UE does not look");

      } else if (std::optional<Message> message = read(rnti, pdcch)) {
        messages.push_back(*message);
      }
    }
  }

 private:
  bool require(bool holds, Check check, Rnti rnti, std::string_view otherwise) {
    return books_.require(holds, check, tti_, rnti, otherwise);
  }

  int cces() const { return cce_count(cell_, tti_, request_.cfi); }
  Epdcch epdcch(Rnti rnti) { return {cell_, tti_, is_special(books_.seen_config(rnti, carrier_, tti_), tti_)}; }
  bool monitors_epdcch(Rnti rnti) {
    return cell_.epdcch && books_.profile(rnti).epdcch && epdcch(rnti).is_monitored();
  }

  bool take_cces(Rnti rnti, lte::CceRange range) {
    if (!require(range.first >= 0 && range.first + range.level <= cces(), Check::control_region, rnti,
                 "CCEs beyond the control region")) {
      return false;
    }
    const auto taken = std::bitset<128>((1U << range.level) - 1) << range.first;
    require((used_cces_ & taken).none(), Check::control_region, rnti, "two DCIs share a CCE");
    used_cces_ |= taken;
    return true;
  }

  bool take_ecces(Rnti rnti, lte::CceRange range) {
    if (!require(monitors_epdcch(rnti), Check::search_space, rnti, "an EPDCCH that the UE does not monitor") ||
        !require(*range.set < cell_.epdcch->sets.size() &&
                     range.first + range.level <= epdcch(rnti).ecces(*range.set),
                 Check::control_region, rnti, "ECCEs beyond their set")) {
      return false;
    }
    require(start_symbol() >= control_symbols(cell_, request_.cfi), Check::control_region, rnti,
            "an EPDCCH starts within the control region");
    unsigned shared = 0;
    for (const auto& [prb, groups] : epdcch(rnti).groups(range)) {
      shared |= used_groups_[prb] & groups;
      used_groups_[prb] |= groups;
      books_.sheet(tti_, carrier_).epdcch.insert(prb);
    }
    require(shared == 0, Check::control_region, rnti, "two EPDCCHs share an EREG");
    return true;
  }

  int start_symbol() const { return cell_.epdcch->start_symbol.value_or(control_symbols(cell_, request_.cfi)); }

  bool is_in_common_space(const lte::Pdcch& pdcch) const {
    return carrier_ == 0 && !pdcch.cces.set && is_candidate(cces(), tti_, std::nullopt, pdcch.cces);
  }

  /// As the UE would, which takes a DCI for one of the common space if it can be (TS 36.213 §9.1.1).
  std::optional<Message> read(Rnti rnti, const lte::Pdcch& pdcch) {
    Message message{.rnti = rnti, .scrambling = pdcch.rnti, .control = carrier_, .cces = pdcch.cces};
    const bool compact = pdcch.format == lte::DciFormat::f0 || pdcch.format == lte::DciFormat::f1a;
    std::optional<lte::Dci> dci;
    if ((is_common(rnti) || compact) && is_in_common_space(pdcch)) {
      dci = lte::unpack_dci(cell_, pdcch.rnti, pdcch.format, pdcch.payload);
    }
    if (!dci) {
      const lte::UeProfile& profile = books_.profile(rnti);
      const bool has_cif = profile.cross_carrier && profile.carriers.size() > 1;
      const int cif = has_cif ? static_cast<int>(pdcch.payload.field(0, 3)) : 0;
      message.carrier = has_cif && cif < profile.carriers.size() ? profile.carriers[cif] : carrier_;
      const Terms terms = books_.terms(rnti, message.carrier);
      if (!require(terms.serves && terms.control == carrier_, Check::search_space, rnti,
                   "a DCI on the wrong carrier")) {
        return std::nullopt;
      }
      require(!is_common(rnti) && is_in_own_space(message, pdcch.format, cif), Check::search_space, rnti,
              "a DCI where the UE does not look");
      // TS 36.212 §5.3.3.1.
      const lte::DciLayout layout{
          .carrier_field = has_cif,
          .wide_csi_request = profile.carriers.size() > 1 || (terms.adaptive && cell_.eimta->subframe_sets),
          .aro = pdcch.cces.set.has_value(),
          .ul_index = terms.ul_reference == 0};
      dci = lte::unpack_dci(books_.cells[message.carrier], pdcch.rnti, pdcch.format, pdcch.payload, layout);
    }
    if (!require(dci.has_value(), Check::assignment, rnti, "a DCI that cannot be read")) return std::nullopt;
    message.dci = *dci;
    return message;
  }

  /// Sets the message's twin.
  bool is_in_own_space(Message& message, lte::DciFormat format, int cif) {
    const Rnti rnti = message.rnti;
    if (!message.cces.set) return !monitors_epdcch(rnti) && is_candidate(cces(), tti_, rnti, message.cces, cif);
    // Each format has its own case (TS 36.213 §9.1.4).
    const bool two_blocks = format == lte::DciFormat::f2 || format == lte::DciFormat::f2a;
    const Epdcch::Searcher searcher{rnti, cif, two_blocks && books_.cells[message.carrier].prbs >= 25,
                                    start_symbol()};
    message.twin = epdcch(rnti).twin(searcher, message.cces);
    return epdcch(rnti).is_candidate(searcher, message.cces) &&
           (!message.twin || books_.extensions(rnti).epdcch_tie_break != lte::EpdcchTieBreak::avoid);
  }

  Books& books_;
  const int carrier_;
  const lte::Cell& cell_;
  const lte::DownlinkRequest& request_;
  const Tti tti_;
  std::bitset<128> used_cces_;
  Epdcch::Groups used_groups_;
};

/// TS 36.213 §13.1.
void read_patterns(Books& books, Tti tti, const lte::Bits& payload) {
  int first_bit = 0;
  for (int carrier = 0; carrier < static_cast<int>(books.cells.size()); ++carrier) {
    const auto& eimta = books.cells[carrier].eimta;
    if (!eimta || first_bit + 3 > payload.size()) continue;
    const int config = static_cast<int>(payload.field(first_bit, 3));
    first_bit += 3;
    const bool at_once = eimta->period_ms == 10 && tti.subframe() == 0;
    const auto [entry, first] =
        books.announced.try_emplace({*period_of(books, tti) + (at_once ? 0 : 1), carrier}, config);
    books.require(first || entry->second == config, Check::pattern, tti, 0,
                  "two patterns announced for one period");
  }
}

void check_pattern(Books& books, int carrier, Tti tti, int config) {
  const lte::Cell& cell = books.cells[carrier];
  Sheet& sheet = books.sheet(tti, carrier);
  sheet.config = config;
  const int64_t period = period_of(books, tti).value_or(0);
  books.announced.erase({period - 1, carrier});
  const auto found = books.announced.find({period, carrier});
  books.require(may_be_in_force(cell, config), Check::pattern, tti, 0, "a pattern that the cell may not have");
  sheet.announced = found != books.announced.end();
  books.require(!sheet.announced || config == found->second, Check::pattern, tti, 0,
                "the pattern in force is not the one announced");
}

}  // namespace

std::vector<Message> audit_control(Books& books, std::span<const mac::Plan> plans) {
  const Tti tti = plans[0].downlink.tti;
  const int carriers = static_cast<int>(plans.size());
  std::vector<Message> messages;
  for (const lte::Pdcch& pdcch : plans[0].downlink.pdcch) {
    if (pdcch.rnti == lte::kEimtaRnti) read_patterns(books, tti, pdcch.payload);
  }
  for (int i = 0; i < carriers; ++i) check_pattern(books, i, tti, plans[i].downlink.pattern.index());
  for (int i = 0; i < carriers; ++i) ControlAudit(books, i, plans[i].downlink).run(messages);
  return messages;
}

}  // namespace ebb::sim::audit
