#pragma once

// What the auditor remembers: the UEs, and what each subframe to come owes to those before it.

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "lte/dci.h"
#include "sim/audit/findings.h"
#include "sim/audit/standard.h"
#include "sim/watcher.h"

namespace ebb::sim::audit {

struct KnownUe {
  lte::UeConfig config{};
  std::map<std::pair<int, int>, lte::Tti> feedback_due{};  ///< By carrier and downlink HARQ process.
  int sps_ack = 0;                                         ///< Which of its resources the activation chose.
  std::optional<lte::Tti> ul_sps_start{};
};

/// How one UE stands to one carrier. Until it is connected, every UE is a legacy one on the primary.
struct Terms {
  bool serves = true;  ///< The UE has this carrier.
  int place = 0;       ///< Among its carriers, and so its CIF.
  int control = 0;     ///< The carrier of its DCIs and PHICHs.
  int dl_reference = 0;
  int ul_reference = 0;
  bool adaptive = false;
};

/// A DCI, and where it was.
struct Message {
  lte::Rnti rnti = 0;  ///< The C-RNTI, also where the SPS C-RNTI scrambles.
  lte::Rnti scrambling = 0;
  lte::Dci dci{};
  int control = 0;
  int carrier = 0;  ///< The one that it schedules.
  lte::CceRange cces{};
  std::optional<lte::CceRange> twin{};

  /// It activates or releases SPS (TS 36.213 §9.2).
  bool is_semi_persistent() const { return rnti != scrambling && !dci.blocks[0].ndi; }
  bool is_release() const { return is_semi_persistent() && dci.blocks[0].mcs == 31; }
};

/// The HARQ-ACK that one UE owes in one uplink subframe.
struct OwedAcks {
  struct Item {
    int lane = 0;  ///< What one DAI counts over: a serving cell, unless the windows are virtual.
    lte::Tti tti{};
    bool has_dci = true;
  };
  std::vector<Item> items{};
  std::vector<PucchPlace> possible{};  ///< Every resource that they can lead to.
  std::vector<PucchPlace> certain{};   ///< Those that a UE which has missed nothing chooses from.
};

struct OwedPusch {
  enum class Cause { dci, response, nack };
  Cause cause = Cause::dci;
  lte::Tti asked{};
  std::optional<lte::PrbRange> prbs{};
  std::optional<int> ul_dai{};
};

struct OwedPhich {
  lte::Rnti rnti = 0;
  int carrier = 0;  ///< The PUSCH's.
  lte::Tti pusch_tti{};
  lte::Tti again{};  ///< Where a NACK puts the retransmission.
  lte::PrbRange prbs{};
  lte::PhichResource resource{};
  bool overlay = false;
  bool heard = false;  ///< The PHY found the PUSCH.
};

/// One carrier's part of a subframe.
struct Sheet {
  std::map<lte::Rnti, OwedPusch> puschs{};
  std::vector<OwedPhich> phichs{};
  lte::PrbSet prach{};

  // Once the subframe is planned.
  int config = 0;          ///< In force.
  bool announced = false;  ///< If not, even adaptive UEs keep to SIB1's.
  lte::PrbSet epdcch{};
  std::vector<lte::PuschReception> heard_puschs{};
  std::vector<lte::Pucch> heard_pucchs{};
  std::vector<lte::PrachOccasion> heard_prachs{};

  const lte::PuschReception* pusch_of(lte::Rnti rnti) const;
};

struct Page {
  std::optional<lte::Tti> tti{};
  std::map<lte::Rnti, OwedAcks> acks{};
  std::array<Sheet, lte::kMaxCarriers> sheets{};
};

struct Books {
  std::vector<lte::Cell> cells{};
  Findings findings{};
  std::map<lte::Rnti, lte::UeResources> offers{};  ///< A UE has these before the eNB hears that it does.
  std::map<lte::Rnti, KnownUe> ues{};              ///< Those that are connected.
  std::map<lte::Rnti, lte::Rnti> c_rnti_by_sps{};
  std::map<lte::Rnti, int>
      grace{};  ///< For UEs just released: the subframes that their bookings may still run.
  std::map<std::pair<int64_t, int>, int> announced{};  ///< Configurations, by eIMTA period and carrier.
  std::array<Page, 32> pages{};

  Page& page(lte::Tti tti);
  Sheet& sheet(lte::Tti tti, int carrier) { return page(tti).sheets[carrier]; }

  KnownUe* ue(lte::Rnti rnti);
  /// Any RNTI but an SPS C-RNTI stands for itself.
  lte::Rnti c_rnti(lte::Rnti rnti) const {
    return c_rnti_by_sps.contains(rnti) ? c_rnti_by_sps.at(rnti) : rnti;
  }
  /// The eNB may still honour what it had booked for a UE that it has released, but need not.
  bool is_excused(lte::Rnti rnti) const { return grace.contains(rnti); }
  const lte::UeProfile& profile(lte::Rnti rnti);
  /// Those that apply to this UE.
  const lte::Extensions& extensions(lte::Rnti rnti);
  Terms terms(lte::Rnti rnti, int carrier);
  /// The configuration by which this UE takes a planned subframe of a carrier.
  int seen_config(lte::Rnti rnti, int carrier, lte::Tti tti);
  /// The subframes of a carrier that this UE acknowledges in `uplink` (TS 36.213 §10.2).
  Window window(lte::Rnti rnti, int carrier, lte::Tti uplink);

  /// Records a violation unless `holds`, which it returns.
  bool require(bool holds, Check check, lte::Tti tti, lte::Rnti rnti, std::string_view otherwise) {
    if (!holds) findings.add(check, tti, rnti, otherwise);
    return holds;
  }
};

/// SI, paging, random access responses and the eIMTA DCI.
constexpr bool is_common(lte::Rnti rnti) { return rnti <= lte::kLastRaRnti || rnti >= lte::kEimtaRnti; }

// The stages of a subframe's audit, in order.

/// Checks the patterns and the control channels, and returns the DCIs.
std::vector<Message> audit_control(Books& books, std::span<const mac::Plan> plans);
/// Checks one carrier's PDSCHs against their DCIs, and books the HARQ-ACKs and Msg3s that follow.
void audit_pdschs(Books& books, int carrier, const lte::DownlinkRequest& request,
                  std::span<const Message> messages);
/// Books the PUSCHs of a format 0.
void audit_grant(Books& books, lte::Tti tti, const Message& grant);
void audit_phichs(Books& books, int carrier, const lte::DownlinkRequest& request);
/// Checks what the eNB means to receive against what was booked.
void audit_uplink(Books& books, std::span<const mac::Plan> plans);
/// Checks what the UEs really sent.
void audit_air(Books& books, lte::Tti tti, std::span<const Sent> sent);

struct BookedAck {
  lte::Tti tti{};
  std::optional<int> dai{};
  std::optional<int> aro{};  ///< Δ_ARO, where the field is one.
};
/// For a PDSCH or an SPS release; `message` is null for an SPS occasion. Checks the DAI too.
std::optional<BookedAck> book_ack(Books& books, lte::Tti tti, lte::Rnti rnti, const Message* message);
/// Whether a UL DAI suits the HARQ-ACK that its PUSCH is to carry (TS 36.213 §7.3.2).
bool is_right_ul_dai(Books& books, lte::Tti tti, const lte::PuschReception& reception, const OwedPusch& grant);

}  // namespace ebb::sim::audit
