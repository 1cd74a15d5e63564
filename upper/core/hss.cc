#include "upper/core/hss.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

namespace ebb::core {
namespace {

/// A SIM reads the low five bits as an index, and wants the rest to grow (TS 33.102 §C.1.2, §C.3).
constexpr uint64_t kSqnStep = 32;
constexpr uint64_t kSqnMask = (uint64_t{1} << 48) - 1;

bool is_same_tag(const Milenage::Tag& tag, nas::Bytes other) {
  return other.size() == tag.size() && security::Key<8>(tag) == security::Key<8>(other.first<8>());
}

}  // namespace

Unpredictable::Unpredictable() {
  security::Block seed{};
  if (getentropy(seed.data(), seed.size()) != 0) {
    throw std::system_error(errno, std::generic_category(), "the kernel gives no random numbers");
  }
  aes_.set_key(security::Key128(seed));
}

security::Block Unpredictable::block() {
  security::Block input{};
  std::memcpy(input.data(), &++counter_, sizeof counter_);
  return aes_.encrypt(input);
}

uint32_t Unpredictable::number() {
  uint32_t number = 0;
  std::memcpy(&number, block().data(), sizeof number);
  return number;
}

bool Challenge::is_met_by(nas::Bytes res) const { return is_same_tag(xres, res); }

Hss::Hss(const Settings& settings) : plmn_(nas::plmn_bytes(settings.plmn)) {
  for (const Subscriber& subscriber : settings.subscribers) {
    Record& record = records_.emplace_back();
    for (const char digit : subscriber.imsi) record.imsi.push_back(digit);
    record.k = security::Key128(subscriber.k);
    record.opc = subscriber.opc
                     ? security::Key128(*subscriber.opc)
                     : milenage_.opc_of(record.k, security::Key128(subscriber.op.value_or(Secret{})));
    record.amf = subscriber.amf;
    record.sqn = subscriber.sqn;
  }
}

std::optional<int> Hss::find(const nas::Imsi& imsi) const {
  const auto found = std::ranges::find(records_, imsi, &Record::imsi);
  if (found == records_.end()) return std::nullopt;
  return static_cast<int>(found - records_.begin());
}

int Hss::paging_id(int subscriber) const {
  int id = 0;
  for (const char digit : imsi(subscriber)) id = (10 * id + digit - '0') % 1024;
  return id;
}

// TS 33.102 §6.3.2.
Challenge Hss::challenge(int subscriber) {
  Record& record = records_[subscriber];
  record.sqn = (record.sqn + kSqnStep) & kSqnMask;
  Challenge challenge{.rand = random_.block()};
  milenage_.start(record.k, record.opc, challenge.rand);
  const std::array<uint8_t, 6> hidden_sqn = sqn_bytes(record.sqn ^ milenage_.ak());
  std::ranges::copy(hidden_sqn, challenge.autn.begin());
  challenge.autn[6] = static_cast<uint8_t>(record.amf >> 8);
  challenge.autn[7] = static_cast<uint8_t>(record.amf);
  std::ranges::copy(milenage_.mac_a(record.sqn, record.amf), challenge.autn.begin() + 8);
  challenge.xres = milenage_.res();
  challenge.kasme = kdf_.kasme(milenage_.ck(), milenage_.ik(), plmn_, hidden_sqn);
  return challenge;
}

// TS 33.102 §6.3.3, §6.3.5.
bool Hss::resynchronise(int subscriber, const security::Block& rand, std::span<const uint8_t, 14> auts) {
  Record& record = records_[subscriber];
  milenage_.start(record.k, record.opc, rand);
  const uint64_t sqn = sqn_of(auts.first<6>()) ^ milenage_.resynchronisation_ak();
  if (!is_same_tag(milenage_.mac_s(sqn, 0), auts.last<8>())) return false;
  record.sqn = sqn;
  return true;
}

}  // namespace ebb::core
