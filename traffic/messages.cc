#include "traffic/messages.h"

#include <algorithm>
#include <cassert>

#include "lte/random.h"

namespace ebb::traffic {
namespace {

/// Every message starts with these three bits. To RRC they are an empty message of a future class
/// (TS 36.331 §6.2.1), which other UEs and protocol analysers pass over.
constexpr int kMark = 0b111;

/// A message is its type, its fields, and a checksum in its last two bytes.
enum class Type : uint8_t { setup = kMark << 5 | 1, reject, paging };
constexpr int kChecksumBytes = 2;
constexpr int kRejectBytes = 3 + kChecksumBytes;
constexpr int setup_bytes(int field_bytes) { return 2 + field_bytes + kChecksumBytes; }
constexpr int paging_bytes(int ues) { return 2 + 2 * ues + kChecksumBytes; }

/// Writes fields into zeroed bytes, most significant bit first.
struct Writer {
  template <class T>
  void operator()(const T& field, int width) {
    const auto value = static_cast<uint64_t>(field);
    assert(value >> width == 0);
    for (int bit = width - 1; bit >= 0; --bit, ++at)
      bytes[at / 8] |= static_cast<uint8_t>((value >> bit & 1) << (7 - at % 8));
  }

  std::span<uint8_t> bytes;
  size_t at = 0;
};

struct Counter {
  template <class T>
  void operator()(const T& /*field*/, int width) {
    bits += width;
  }

  int bits = 0;
};

/// Past the end it reads zeros.
struct Reader {
  template <class T>
  void operator()(T& field, int width) {
    uint64_t value = 0;
    for (int bit = 0; bit < width; ++bit, ++at) {
      value = value << 1 | (at / 8 < bytes.size() ? bytes[at / 8] >> (7 - at % 8) & 1 : 0);
    }
    field = static_cast<T>(value);
  }

  std::span<const uint8_t> bytes;
  size_t at = 0;
};

uint16_t checksum(std::span<const uint8_t> message) {
  uint64_t sum = 0;
  for (const uint8_t byte : message.first(message.size() - kChecksumBytes)) sum = lte::mix(sum, byte);
  return static_cast<uint16_t>(sum);
}

template <class WriteFields>
int write_message(Type type, int size, std::span<uint8_t> room, WriteFields write_fields) {
  if (std::ssize(room) < size) return 0;
  const std::span message = room.first(size);
  std::fill(message.begin(), message.end(), 0);
  Writer writer{message};
  writer(type, 8);
  write_fields(writer);
  assert(static_cast<int>(writer.at) <= 8 * (size - kChecksumBytes));
  Writer{message.last(kChecksumBytes)}(checksum(message), 8 * kChecksumBytes);
  return size;
}

/// A reader of the fields, if the bytes start with a sound message of this type and size.
std::optional<Reader> open_message(Type type, int size, std::span<const uint8_t> bytes) {
  if (std::ssize(bytes) < size || bytes[0] != static_cast<uint8_t>(type)) return std::nullopt;
  const std::span message = bytes.first(size);
  uint16_t sum = 0;
  Reader{message.last(kChecksumBytes)}(sum, 8 * kChecksumBytes);
  if (sum != checksum(message)) return std::nullopt;
  return Reader{message.subspan(1)};
}

/// Walks the flag that says whether an optional part follows.
template <class Walker, class T>
bool walk_presence(Walker& walk, std::optional<T>& part) {
  bool present = part.has_value();
  walk(present, 1);
  if (present && !part) part.emplace();
  return present;
}

/// Resources that most UEs lack cost one bit while they are all zero.
template <class Walker, size_t kCount>
void walk_if_any(Walker& walk, std::array<int, kCount>& resources, int width) {
  bool any = resources != std::array<int, kCount>{};
  walk(any, 1);
  for (int& resource : resources) walk(resource, any ? width : 0);
}

template <class Walker>
void walk_csi(Walker& walk, lte::CsiResource& csi) {
  walk(csi.cqi_config_index, 10);
  walk(csi.resource, 11);
  if (walk_presence(walk, csi.ri_config_index)) walk(*csi.ri_config_index, 10);
}

template <class Walker>
void walk_resources(Walker& walk, lte::UeResources& resources) {
  walk(resources.sps_rnti, 16);
  walk(resources.sr.config_index, 8);
  walk(resources.sr.resource, 12);
  walk_csi(walk, resources.csi);
  int more_csi = resources.more_csi.size();
  walk(more_csi, 4);
  resources.more_csi.resize(std::min(more_csi, lte::kMaxCsiStreams - 1));
  for (lte::CsiResource& csi : resources.more_csi) walk_csi(walk, csi);
  if (walk_presence(walk, resources.srs)) {
    walk(resources.srs->config_index, 10);
    walk(resources.srs->bandwidth, 2);
    walk(resources.srs->hopping_bandwidth, 2);
    walk(resources.srs->position, 5);
    walk(resources.srs->comb, 1);
    walk(resources.srs->cyclic_shift, 3);
  }
  walk_if_any(walk, resources.format3, 10);
  walk_if_any(walk, resources.sps_ack, 12);
  for (auto& pair : resources.secondary_ack) walk_if_any(walk, pair, 12);
  walk_if_any(walk, resources.flexible_ack, 12);
  walk(resources.pattern_ack, 12);
  walk(resources.overlay_sequence, 3);
  walk(resources.drx_offset, 12);
  for (int* index : {&resources.beta.ack, &resources.beta.ri, &resources.beta.cqi}) walk(*index, 4);
  walk(resources.max_ul_transmissions, 8);
  walk(resources.time_alignment_ms, 31);
}

bool starts_with(std::span<const uint8_t> bytes, std::span<const uint8_t> prefix) {
  return bytes.size() >= prefix.size() && std::equal(prefix.begin(), prefix.end(), bytes.begin());
}

}  // namespace

std::array<uint8_t, kRequestBytes> write_request(const ConnectionRequest& request) {
  std::array<uint8_t, kRequestBytes> sdu{};
  Writer writer{sdu};
  writer(kMark, 3);
  writer(request.ue, 13);
  writer(request.nonce, 32);
  return sdu;
}

std::optional<ConnectionRequest> read_request(std::span<const uint8_t> sdu) {
  if (sdu.size() < kRequestBytes) return std::nullopt;
  ConnectionRequest request;
  Reader reader{sdu};
  int mark = 0;
  reader(mark, 3);
  reader(request.ue, 13);
  reader(request.nonce, 32);
  return mark == kMark ? std::optional(request) : std::nullopt;
}

int write_setup(const lte::UeResources& resources, std::span<uint8_t> sdu) {
  lte::UeResources fields = resources;
  Counter counter;
  walk_resources(counter, fields);
  const int size = setup_bytes((counter.bits + 7) / 8);
  return write_message(Type::setup, size, sdu, [&](Writer& writer) {
    writer(size, 8);
    walk_resources(writer, fields);
  });
}

std::optional<lte::UeResources> read_setup(std::span<const uint8_t> sdu) {
  if (sdu.size() < 2 || sdu[1] < setup_bytes(0)) return std::nullopt;
  std::optional<Reader> reader = open_message(Type::setup, sdu[1], sdu);
  if (!reader) return std::nullopt;
  reader->at += 8;  // The size.
  lte::UeResources resources;
  walk_resources(*reader, resources);
  return resources;
}

int write_reject(const Reject& reject, std::span<uint8_t> sdu) {
  return write_message(Type::reject, kRejectBytes, sdu, [&](Writer& writer) { writer(reject.wait_ms, 16); });
}

std::optional<Reject> read_reject(std::span<const uint8_t> sdu) {
  std::optional<Reader> reader = open_message(Type::reject, kRejectBytes, sdu);
  if (!reader) return std::nullopt;
  Reject reject;
  (*reader)(reject.wait_ms, 16);
  return reject;
}

bool is_goodbye(std::span<const uint8_t> sdu) { return starts_with(sdu, kGoodbye); }

int paging_capacity(int bytes) { return std::clamp((bytes - paging_bytes(0)) / 2, 0, Paging::capacity()); }

int write_paging(const Paging& paging, std::span<uint8_t> message) {
  if (paging.empty()) return 0;
  return write_message(Type::paging, paging_bytes(paging.size()), message, [&](Writer& writer) {
    writer(paging.size(), 8);
    for (const int ue : paging) writer(ue, 16);
  });
}

std::optional<Paging> read_paging(std::span<const uint8_t> message) {
  if (message.size() < 2 || message[1] > Paging::capacity()) return std::nullopt;
  std::optional<Reader> reader = open_message(Type::paging, paging_bytes(message[1]), message);
  if (!reader) return std::nullopt;
  int count = 0;
  (*reader)(count, 8);
  Paging paging;
  paging.resize(count);
  for (int& ue : paging) (*reader)(ue, 16);
  return paging;
}

}  // namespace ebb::traffic
