#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "lte/bounded.h"
#include "upper/core/settings.h"

namespace ebb::core {

/// Its digits, as text.
using Imsi = lte::Bounded<char, 15>;

/// Why the built-in core turned a UE away.
enum class Refusal {
  unknown_subscriber,
  wrong_key,            ///< Either end failed the other's authentication.
  sequence_number,      ///< The SIM could not be resynchronised.
  no_common_algorithm,  ///< The UE lacks EIA2 or the cell's cipher, or refused the security mode.
  unknown_identity,     ///< A service request or an update named no attached UE, or failed its integrity check.
  no_ipv4,              ///< The UE asked for another kind of connection.
  no_answer,
  protocol_error,
};
inline constexpr int kRefusals = 8;
/// The enumerator's own name.
const char* name(Refusal refusal);

/// What the built-in core holds now, and has counted since its start.
struct Status {
  int attached = 0;
  int connections = 0;  ///< Open ones, whether or not their UE is known yet.
  int addresses_leased = 0;
  int packets_held = 0;  ///< For UEs that are being paged.

  int64_t attaches = 0;
  int64_t detaches = 0;
  int64_t service_requests = 0;
  int64_t tracking_area_updates = 0;
  int64_t pages = 0;
  int64_t resynchronisations = 0;
  std::array<int64_t, kRefusals> refusals{};  ///< By `Refusal`.
  int64_t nas_discarded = 0;                  ///< Unreadable, unprotected, forged or replayed.

  int64_t ul_packets = 0;
  int64_t ul_spoofed = 0;  ///< Not from the UE's own IPv4 address.
  int64_t ul_dropped = 0;  ///< Not IPv4, or without a bearer, or the port was full.
  int64_t dl_packets = 0;
  int64_t dl_dropped = 0;  ///< For no attached UE, or for one that did not answer its page in time.
  int64_t events_dropped = 0;
};

/// Something that an operator would want in the log. It holds no key.
struct Event {
  enum class Kind {
    attached,
    refused,
    resynchronised,
    detached,
    timed_out,  ///< Detached by the core, as it had not been heard for too long.
    updated,
    paged,
    page_unanswered,
    resumed,  ///< By a service request.
  };
  Kind kind = Kind::attached;
  int64_t time_ms = 0;
  Imsi imsi{};          ///< Empty if the UE has not given it.
  Address address = 0;  ///< 0 if it has none.
  Refusal refusal{};    ///< Of `refused`.
};
/// As 10.45.0.1.
std::string dotted(Address address);
/// A line for the log. It allocates, so it is not for the TTI path.
std::string describe(const Event& event);

}  // namespace ebb::core
