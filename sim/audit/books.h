#pragma once

// What the auditor remembers: the UEs, and what each subframe to come owes to those before it.

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "sim/audit/findings.h"
#include "sim/audit/standard.h"
#include "sim/watcher.h"

namespace ebb::sim::audit {

struct KnownUe {
  lte::UeConfig config{};
  std::array<std::optional<lte::Tti>, 16> feedback_due{};  ///< By downlink HARQ process.
  int sps_ack = 0;                                         ///< Which of its resources the activation chose.
  std::optional<lte::Tti> ul_sps_start{};
};

/// The HARQ-ACK that one UE owes in one uplink subframe.
struct OwedAcks {
  int dcis = 0;
  int subframes = 0;                 ///< Semi-persistent ones too.
  std::vector<PucchPlace> places{};  ///< What each of those subframes leads to, in order of time.
};

struct OwedPusch {
  enum class Cause { dci, response, nack };
  Cause cause = Cause::dci;
  lte::Tti asked{};
  std::optional<lte::PrbRange> prbs{};
  int ul_dai = 4;
};

struct OwedPhich {
  lte::Rnti rnti = 0;
  lte::Tti pusch_tti{};
  lte::PrbRange prbs{};
  lte::PhichResource resource{};
  bool heard = false;  ///< The PHY found the PUSCH.
};

struct Page {
  std::optional<lte::Tti> tti{};
  std::map<lte::Rnti, OwedAcks> acks{};
  std::map<lte::Rnti, OwedPusch> puschs{};
  std::vector<OwedPhich> phichs{};
  lte::PrbSet prach{};

  // Once the subframe is planned.
  int config = 0;  ///< In force.
  std::vector<lte::PuschReception> heard_puschs{};
  std::vector<lte::Pucch> heard_pucchs{};
  std::vector<lte::PrachOccasion> heard_prachs{};

  const lte::PuschReception* pusch_of(lte::Rnti rnti) const {
    for (const lte::PuschReception& reception : heard_puschs) {
      if (reception.note.rnti == rnti) return &reception;
    }
    return nullptr;
  }
};

struct Books {
  lte::Cell cell{};
  Findings findings{};
  std::map<lte::Rnti, lte::UeResources> offers{};  ///< A UE has these before the eNB hears that it does.
  std::map<lte::Rnti, KnownUe> ues{};              ///< Those that are connected.
  std::map<lte::Rnti, lte::Rnti> c_rnti_by_sps{};
  std::map<lte::Rnti, int>
      grace{};  ///< For UEs just released: the subframes that their bookings may still run.
  std::map<int64_t, int> announced{};  ///< Configurations, by the number of the eIMTA period.
  std::array<Page, 32> pages{};

  Page& page(lte::Tti tti) {
    Page& page = pages[lte::modulo(tti.count(), static_cast<int>(pages.size()))];
    if (page.tti != tti) page = {.tti = tti};
    return page;
  }
  KnownUe* ue(lte::Rnti rnti) {
    const auto found = ues.find(rnti);
    return found == ues.end() ? nullptr : &found->second;
  }
  /// Any RNTI but an SPS C-RNTI stands for itself.
  lte::Rnti c_rnti(lte::Rnti rnti) const {
    return c_rnti_by_sps.contains(rnti) ? c_rnti_by_sps.at(rnti) : rnti;
  }
  /// The eNB may still honour what it had booked for a UE that it has released, but need not.
  bool is_excused(lte::Rnti rnti) const { return grace.contains(rnti); }
  /// Until it is connected, every UE is a legacy one.
  bool is_adaptive(lte::Rnti rnti) { return cell.eimta && ue(rnti) && ue(rnti)->config.profile.release >= 12; }
  int sib1() const { return broadcast_config(cell); }
  /// The configuration that times this UE's HARQ-ACK.
  int reference(lte::Rnti rnti) { return is_adaptive(rnti) ? cell.eimta->dl_reference : sib1(); }

  /// Records a violation unless `holds`, which it returns.
  bool require(bool holds, Check check, lte::Tti tti, lte::Rnti rnti, std::string_view otherwise) {
    if (!holds) findings.add(check, tti, rnti, otherwise);
    return holds;
  }
};

/// Checks a subframe's downlink, and books what follows from it.
void audit_downlink(Books& books, const lte::DownlinkRequest& request);
/// Checks the PHICHs, once the subframe's grants are booked.
void audit_phichs(Books& books, const lte::DownlinkRequest& request);
/// Checks what the eNB means to receive against what was booked.
void audit_uplink(Books& books, const lte::UplinkRequest& request);
/// Checks what the UEs really sent.
void audit_air(Books& books, lte::Tti tti, std::span<const Sent> sent);

}  // namespace ebb::sim::audit
