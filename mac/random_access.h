#pragma once

#include "lte/grant.h"
#include "mac/common_pdsch.h"

namespace ebb::mac {

/// The eNB's side of random access (TS 36.321 §5.1): responses, back-off, Msg3, and PDCCH orders. Msg4 is then
/// an ordinary downlink block.
class RandomAccess {
 public:
  explicit RandomAccess(const Context& context) : context_(context), carrier_(context.carrier) {}

  void on_preamble(const lte::PreambleResult& preamble);
  /// `ue` is in UeState::responded.
  void on_msg3(Ue& ue, lte::Tti tti, std::span<const uint8_t> block);

  void wish();
  void send();
  /// Between the two: whether it has chosen PRBs for a Msg3, which the ledger does not show yet.
  bool is_responding() const { return pdsch_.has_value(); }

 private:
  static constexpr int kMaxPending = 2 * lte::kPreambles;
  static constexpr int kMaxResponses = 16;

  struct Preamble {
    lte::PreambleResult found{};
    lte::Tti window_start{};
    lte::Rnti ordered = 0;  ///< The UE that it was dedicated to.
  };
  struct Response {
    int pending = 0;
    lte::RarGrant grant{};
  };
  struct Order {
    Ue* ue = nullptr;
    ControlAllocator::Ticket ticket = 0;
  };

  void wish_responses();
  void grant_msg3s(lte::Tti now, bool delay, const Preamble& first);
  void send_responses();
  Ue* respond(const Preamble& preamble, lte::Tti now);
  void wish_orders();
  void send_order(Ue& ue, const Placement& placement);
  void identify(Ue& ue, lte::Tti tti, std::span<const uint8_t> request);
  std::optional<int> backoff_index() const;

  Context context_;
  Carrier& carrier_;
  lte::Bounded<Preamble, kMaxPending> pending_;
  float crowd_ = 0;  // About how many preambles the last few frames had.
  lte::Tti crowd_tti_{};

  lte::Rnti ra_rnti_ = 0;
  lte::Bounded<Response, kMaxResponses> responses_;
  std::optional<CommonPdsch> pdsch_{};
  lte::Bounded<Order, 2> orders_;
};

}  // namespace ebb::mac
