#pragma once

namespace ebb::rlc {

/// A PDCP SDU of 8188 bytes (TS 36.323 §4.3.1) with an SRB's header and MAC-I.
constexpr int kMaxSduBytes = 8188 + 5;

/// What an entity sets aside when it is made. The system lends a page only once it is used.
struct Memory {
  int send_bytes = 0;     ///< For SDUs that wait, or wait for their acknowledgement.
  int reorder_bytes = 0;  ///< For PDUs that came early.
};
constexpr Memory kSrbMemory{.send_bytes = 16 << 10, .reorder_bytes = 16 << 10};
/// 80 ms of 200 Mb/s, or the wait for a status report and a few HARQ round trips.
constexpr Memory kDrbMemory{.send_bytes = 2 << 20, .reorder_bytes = 2 << 20};

/// pollPDU or pollByte `infinity`.
constexpr int kNever = 0;

/// One end's share of RLC-Config: the first four are for what it sends, the last two for what it receives. The
/// defaults are an SRB's (TS 36.331 §9.2.1).
struct AmConfig {
  int poll_retransmit_ms = 45;
  int poll_pdus = kNever;
  int poll_bytes = kNever;  ///< RRC signals it in units of 1000.
  int max_retransmissions = 4;
  int reordering_ms = 35;
  int status_prohibit_ms = 0;
};

/// For a bearer of IP packets. RRC can signal each value. TCP's acknowledgements each empty the queue and so
/// each poll; status reports are spaced out so as not to answer every one.
constexpr AmConfig kDrbAmConfig{.poll_retransmit_ms = 120,
                                .poll_pdus = 16,
                                .poll_bytes = 25'000,
                                .max_retransmissions = 32,
                                .reordering_ms = 45,
                                .status_prohibit_ms = 50};

struct UmConfig {
  int send_sn_bits = 10;  ///< 5 or 10.
  int receive_sn_bits = 10;
  int reordering_ms = 45;
};

}  // namespace ebb::rlc
