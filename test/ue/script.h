#pragma once

// A UE against a PHY that plays a script. Times are subframes, counted from SFN 0.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <map>
#include <set>
#include <vector>

#include "lte/dci.h"
#include "mac/pdu/control.h"
#include "mac/pdu/rar.h"
#include "ue/ue.h"

namespace ebb::ue {

using Bytes = std::vector<uint8_t>;
using Times = std::vector<int>;

inline constexpr lte::Rnti kRnti = 0x46;
inline constexpr lte::Rnti kSpsRnti = 0x946;
inline constexpr int kIndex = 3;

/// Format 1A on two PRBs.
lte::Dci assignment(int harq, bool ndi, int dai = 1);
/// Format 0 on PRBs 10 to 13 with MCS 5, which holds 41 bytes. Its DAI says that there is nothing to
/// acknowledge.
lte::Dci grant(bool ndi, int ul_index = 0);

/// One carrier's PHY: it plays the script, and records what the UE does.
class ScriptedCarrier : public Phy {
 public:
  struct Sent : lte::UeTransmission {
    Bytes block{};
    int advance_ts = 0;
  };
  struct Decoding {
    lte::Pdsch pdsch{};
    CodewordRequests requests{};
  };

  explicit ScriptedCarrier(const int& clock) : clock_(clock) {}

  void pdcch(int time, const lte::Dci& dci, lte::Rnti rnti = kRnti, lte::CceRange cces = {0, 4},
             const lte::DciLayout& layout = {});
  /// In the UE's own search space, where there is no mistaking it for the common one.
  void own_pdcch(int time, const lte::Dci& dci, const lte::DciLayout& layout) {
    pdcch(time, dci, kRnti, {2, 2}, layout);
  }
  void indicate(int time, int config);
  void forget();

  Times pusch_times() const;
  Times pucch_times() const;
  Times preamble_times() const;
  /// The elements of the block sent in this subframe, by LCID, with SDUs of one channel joined.
  std::map<int, Bytes> elements(int time) const;

  // The script. A PDSCH without an entry is all padding, and a PHICH is an ACK.
  lte::Cell cell{.prbs = 25};
  std::map<int, Bytes> blocks{};
  std::set<std::pair<int, int>> failures{};  ///< Subframe and codeword.
  std::set<int> nacks{};
  lte::CsiReport channel{.cqi = {9, 9}};
  std::map<int, int> cqis{};  ///< By subframe number, in place of the channel's.
  bool has_cell = true;

  // What the UE did.
  std::map<int, Sent> sent_at{};
  std::map<int, Decoding> decodings{};
  std::map<int, lte::PhichResource> phichs{};
  Times overlays{};
  Times monitored{};  ///< Subframes searched for the C-RNTI.

 private:
  bool receive() override { return fresh_ = true; }
  bool sleep() override { return true; }
  bool locked() const override { return has_cell; }
  std::optional<lte::Tti> next_subframe() override;
  void open(lte::SubframeKind) override {}
  int cfi() override { return 2; }
  FoundDcis find_dcis(const DciSearch& search) override;
  bool read_phich(lte::PhichResource resource, bool overlay) override;
  DecodedBlocks decode_pdsch(const lte::Pdsch& pdsch, const CodewordRequests& requests) override;
  lte::CsiReport measure_csi(const lte::UeProfile&, int rank) override;
  void send(const lte::UeTransmission& transmission, int advance_ts) override;

  const int& clock_;
  std::multimap<int, lte::Pdcch> pdcchs_{};
  std::array<Bytes, lte::kMaxCodewords> decoded_{};
  bool fresh_ = false;
};

/// It is the primary carrier itself.
class Script : public testing::Test, protected ScriptedCarrier, private Observer {
 protected:
  /// A 5 MHz cell in configuration 1, and a UE without traffic whose reports are
  /// never due. Its SR occasion is subframe 2 of every other frame.
  Script();
  void use_fdd();

  /// Steps the UE, which is made at the first call, up to and including downlink subframe `last`.
  void run_to(int last);
  /// Connects the UE and answers its first SR. All is quiet again, and forgotten, by `start` + 100.
  void connect(int start = 0);
  /// Runs to the next preamble, and returns its subframe.
  int await_preamble();
  /// Answers the preamble of subframe `preamble` as early as may be, and returns where Msg3 is due.
  int respond(int preamble, mac::pdu::Rar response = {.temporary_rnti = kRnti});
  /// Sends the setup, or this CCCH SDU, to the UE that sent the Msg3 of subframe `msg3`.
  void send_msg4(int time, int msg3, Bytes ccch = {});

  /// An assignment whose block holds this control element.
  void send_control(int time, const mac::pdu::Control& control);

  int now = -1;
  ScriptedCarrier secondary{now};
  Settings settings{};
  lte::UeResources resources{};
  std::unique_ptr<Ue> ue{};
  Times deliveries{};

 private:
  void sent(int, lte::Rnti, const lte::UeTransmission&) override {}
  void delivered(const DeliveredBlock& block) override { deliveries.push_back(block.tti.count()); }
};

}  // namespace ebb::ue
