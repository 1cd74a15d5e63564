#include "upper/core/status.h"

namespace ebb::core {
namespace {

struct RefusalText {
  const char* name;
  const char* meaning;
};
constexpr std::array<RefusalText, kRefusals> kRefusalTexts = {{
    {"unknown_subscriber", "it is not among core.subscribers"},
    {"wrong_key", "authentication failed; are k, and op or opc, those of the SIM?"},
    {"sequence_number", "the SIM's sequence number could not be resynchronised"},
    {"no_common_algorithm", "it lacks EIA2 or the cipher of core.ciphering, or refused the security mode"},
    {"unknown_identity", "it is not attached here, or failed its integrity check, and must attach again"},
    {"no_ipv4", "it asked for a connection other than IPv4, or for an emergency one"},
    {"no_answer", "it stopped answering"},
    {"protocol_error", "it sent a message that is broken or out of place"},
}};

std::string what_happened(const Event& event) {
  switch (event.kind) {
    case Event::Kind::attached:
      return "attached, with address " + dotted(event.address);
    case Event::Kind::refused:
      return std::string("was refused: ") + kRefusalTexts[static_cast<int>(event.refusal)].meaning;
    case Event::Kind::resynchronised:
      return "resynchronised its sequence number";
    case Event::Kind::detached:
      return "detached";
    case Event::Kind::timed_out:
      return "missed its periodic update, and was detached";
    case Event::Kind::updated:
      return "updated its tracking area";
    case Event::Kind::paged:
      return "is being paged";
    case Event::Kind::page_unanswered:
      return "did not answer its pages";
    case Event::Kind::resumed:
      return "came back from idle";
  }
  return {};
}

}  // namespace

const char* name(Refusal refusal) { return kRefusalTexts[static_cast<int>(refusal)].name; }

std::string dotted(Address address) {
  std::string text = std::to_string(address >> 24);
  for (const int shift : {16, 8, 0}) text += '.' + std::to_string(address >> shift & 0xff);
  return text;
}

std::string describe(const Event& event) {
  const std::string who =
      event.imsi.empty() ? "a UE" : "IMSI " + std::string(event.imsi.begin(), event.imsi.end());
  return who + ' ' + what_happened(event);
}

}  // namespace ebb::core
