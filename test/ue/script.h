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

class Script : public testing::Test, private Phy, private Observer {
 protected:
  struct Sent : lte::UeTransmission {
    Bytes block{};
    int advance_ts = 0;
  };
  struct Decoding {
    lte::Pdsch pdsch{};
    CodewordRequests requests{};
  };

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

  void pdcch(int time, const lte::Dci& dci, lte::Rnti rnti = kRnti, lte::CceRange cces = {0, 4});
  /// An assignment whose block holds this control element.
  void send_control(int time, const mac::pdu::Control& control);
  void indicate(int time, int config);

  Times pusch_times() const;
  Times pucch_times() const;
  Times preamble_times() const;
  /// The elements of the block sent in this subframe, by LCID, with SDUs of one channel joined.
  std::map<int, Bytes> elements(int time) const;

  lte::Cell cell{.prbs = 25};
  Settings settings{};
  lte::UeResources resources{};
  std::unique_ptr<Ue> ue{};

  // The script. A PDSCH without an entry is all padding, and a PHICH is an ACK.
  std::map<int, Bytes> blocks{};
  std::set<std::pair<int, int>> failures{};  ///< Subframe and codeword.
  std::set<int> nacks{};
  lte::CsiReport channel{.cqi = {9, 9}};
  bool has_cell = true;
  int now = -1;

  // What the UE did.
  std::map<int, Sent> sent_at{};
  std::map<int, Decoding> decodings{};
  std::map<int, lte::PhichResource> phichs{};
  Times deliveries{};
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

  void sent(int, lte::Rnti, const lte::UeTransmission&) override {}
  void delivered(const DeliveredBlock& block) override { deliveries.push_back(block.tti.count()); }

  std::multimap<int, lte::Pdcch> pdcchs_{};
  std::array<Bytes, lte::kMaxCodewords> decoded_{};
  bool fresh_ = false;
};

}  // namespace ebb::ue
