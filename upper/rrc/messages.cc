#include "upper/rrc/messages.h"

#include "upper/rrc/elements.h"

namespace ebb::rrc {
namespace {

constexpr int kEia2 = 2;
constexpr int kRatTypes = 8;
constexpr int kEutra = 0;

void describe_transaction(Uper& io, int& transaction) { io.integer(transaction, 0, 3); }

/// criticalExtensions, with so many alternatives in its c1. Only Release 8's is understood.
void describe_version(Uper& io, int alternatives = 1) {
  io.expect(0, 2);
  io.expect(0, alternatives);
}

void describe(Uper& io, upper::STmsi& s_tmsi) {
  io.bit_string(s_tmsi.mme_code, 8);
  io.bit_string(s_tmsi.m_tmsi, 32);
}

// dedicatedInfoType, and the nonCriticalExtension after it.
void describe_transfer(Uper& io, NasPdu& nas) {
  describe_version(io, 4);
  other_flags(io, 1);
  io.expect(0, 3);
  io.octets(nas);
}

/// A message that has only its transaction and a nonCriticalExtension.
void describe_answer(Uper& io, int& transaction) {
  describe_transaction(io, transaction);
  describe_version(io);
  other_flags(io, 1);
}

void describe(Uper& io, Other&) { io.require(io.reading()); }

void describe(Uper& io, Paging& paging) {
  io.expect(0, 2);  // PCCH-MessageType: c1
  if (!Sequence(io, 4).has(!paging.ues.empty())) return;
  const int records = io.number(paging.ues.size(), 1, paging.ues.capacity());
  for (int i = 0; i < records; ++i) {
    const Sequence record(io, 0, Extensible{});
    const int identity = io.extensible_index(0, 2);
    if (identity == 0) describe(io, io.reading() ? paging.ues.push_back({}) : paging.ues[i]);
    if (identity == 1) io.skip(4 * io.number(6, 6, 21));  // imsi
    if (identity == 2) io.skip_contained();
    io.index(0, 2);  // cn-Domain: ps
  }
}

void describe(Uper& io, ConnectionRequest& request) {
  describe_version(io);
  if (io.index(request.s_tmsi ? 0 : 1, 2) == 0) {
    describe(io, io.reading() ? request.s_tmsi.emplace() : *request.s_tmsi);
  } else {
    io.bit_string(request.random, 40);
  }
  io.in_order(request.cause, 8);
  request.cause = std::min(request.cause, EstablishmentCause::other);
  io.skip(1);
}

void describe(Uper& io, ReestablishmentRequest& request) {
  describe_version(io);
  io.bit_string(request.rnti, 16);
  io.integer(request.pci, 0, 503);
  io.bit_string(request.short_mac, 16);
  io.in_order(request.cause, 4);
  request.cause = std::min(request.cause, ReestablishmentCause::other);
  io.skip(2);
}

void describe(Uper& io, ConnectionSetup& setup) {
  describe_transaction(io, setup.transaction);
  describe_version(io, 8);
  other_flags(io, 1);
  describe(io, setup.radio);
}

void describe(Uper& io, ConnectionReject& reject) {
  describe_version(io, 4);
  other_flags(io, 1);
  io.integer(reject.wait_s, 1, 16);
}

void describe(Uper& io, ReestablishmentReject&) {
  describe_version(io);
  other_flags(io, 1);
}

void describe(Uper& io, DlInformationTransfer& transfer) {
  describe_transaction(io, transfer.transaction);
  describe_transfer(io, transfer.nas);
}

void describe(Uper& io, SecurityModeCommand& command) {
  describe_transaction(io, command.transaction);
  describe_version(io, 4);
  other_flags(io, 1);
  const Sequence config(io, 0, Extensible{});
  command.ciphering = io.extensible_index(command.ciphering, 8);
  io.require(io.extensible_index(kEia2, 8) == kEia2);
}

void describe(Uper& io, CapabilityEnquiry& enquiry) {
  describe_transaction(io, enquiry.transaction);
  describe_version(io, 4);
  Sequence r8(io, 1);
  for (int n = io.number(1, 1, kRatTypes); n > 0; --n) io.extensible_index(kEutra, kRatTypes);
  if (!r8.has(!enquiry.bands.empty())) return;
  Sequence v8a0(io, 2);
  if (v8a0.has_other()) io.skip_contained();
  if (!v8a0.has(true) || !Sequence(io, 2).has(true)) return;
  io.list(enquiry.bands, 1, enquiry.bands.capacity(), [&](int& band) { io.integer(band, 1, kLastBand); });
}

void describe(Uper& io, Reconfiguration& message) {
  describe_transaction(io, message.transaction);
  describe_version(io, 8);
  Sequence r8(io, 6);
  r8.lacks(2);
  if (r8.has(!message.nas.empty())) {
    io.expect(0, 11);  // One item.
    io.octets(message.nas);
  }
  r8.needs();
  describe(io, message.radio);
  r8.lacks();
  if (!r8.has(!message.secondaries.empty())) return;
  Sequence v890(io, 2);
  if (v890.has_other()) io.skip_contained();
  if (!v890.has(true)) return;
  Sequence v920(io, 3);
  v920.lacks(2);
  if (!v920.has(true)) return;
  Sequence v1020(io, 3);
  v1020.lacks();
  if (!v1020.has(true)) return;
  io.list(message.secondaries, 1, message.secondaries.capacity(),
          [&](SecondaryConfig& secondary) { describe(io, secondary, message.radio.physical.triggers); });
}

void describe(Uper& io, ConnectionRelease& release) {
  describe_transaction(io, release.transaction);
  describe_version(io, 4);
  other_flags(io, 3);  // What these bring comes last.
  io.index(1, 4);      // releaseCause: other
}

void describe(Uper& io, SetupComplete& complete) {
  describe_transaction(io, complete.transaction);
  describe_version(io, 4);
  Sequence r8(io, 2);
  io.number(1, 1, 6);    // selectedPLMN-Identity
  if (r8.has_other()) {  // registeredMME
    upper::Plmn plmn;
    if (Sequence(io, 1).has_other()) describe(io, plmn);
    io.skip(16 + 8);
  }
  io.octets(complete.nas);
}

void describe(Uper& io, UlInformationTransfer& transfer) { describe_transfer(io, transfer.nas); }
void describe(Uper& io, SecurityModeComplete& message) { describe_answer(io, message.transaction); }
void describe(Uper& io, SecurityModeFailure& message) { describe_answer(io, message.transaction); }
void describe(Uper& io, ReconfigurationComplete& message) { describe_answer(io, message.transaction); }

void describe(Uper& io, CapabilityInformation& information) {
  describe_transaction(io, information.transaction);
  describe_version(io, 8);
  other_flags(io, 1);
  std::optional<Capabilities>& eutra = information.eutra;
  for (int n = io.number(eutra ? 1 : 0, 0, kRatTypes); n > 0; --n) {
    if (io.extensible_index(kEutra, kRatTypes) != kEutra) {
      io.skip_contained();
    } else if (!io.try_contained([&] { describe(io, io.reading() ? eutra.emplace() : *eutra); })) {
      eutra.reset();
    }
  }
}

/// A channel's message type: `places` has the index in its c1 of each alternative but Other.
template <size_t N>
struct Channel {
  int alternatives;
  std::array<int, N> places;
};
constexpr Channel<2> kUlCcch{2, {1, 0}};
constexpr Channel<3> kDlCcch{4, {3, 2, 1}};
constexpr Channel<6> kUlDcch{16, {4, 9, 5, 6, 7, 2}};
constexpr Channel<5> kDlDcch{16, {1, 6, 7, 4, 5}};

/// Reads or writes which message it is.
template <size_t N, class Message>
void describe_type(Uper& io, const Channel<N>& channel, Message& message) {
  if (io.index(0, 2) == 1) return;  // messageClassExtension
  const int place = io.index(channel.places[std::max<size_t>(message.index(), 1) - 1], channel.alternatives);
  if (!io.reading()) return;
  [&]<size_t... i>(std::index_sequence<i...>) {
    ((channel.places[i] == place ? static_cast<void>(message.template emplace<i + 1>()) : void()), ...);
  }
  (std::make_index_sequence<N>());
}

template <class Message>
void describe_body(Uper& io, Message& message) {
  std::visit([&](auto& body) { describe(io, body); }, message);
}

template <size_t N, class Message>
int write_on(const Channel<N>& channel, Message& message, std::span<uint8_t> out) {
  Uper io = Uper::writer(out);
  describe_type(io, channel, message);
  describe_body(io, message);
  return io.finish();
}

template <class Message, size_t N>
std::optional<Message> read_on(const Channel<N>& channel, std::span<const uint8_t> bytes,
                               const lte::Cell* primary = nullptr) {
  Uper io = Uper::reader(bytes);
  std::optional<Message> message(std::in_place);
  describe_type(io, channel, *message);
  if constexpr (std::is_same_v<Message, DlDcch>) {
    if (auto* reconfiguration = std::get_if<Reconfiguration>(&*message))
      reconfiguration->radio.physical.serving = {.prbs = primary->prbs, .pattern = primary->pattern()};
  }
  describe_body(io, *message);
  if (!io.ok()) message.reset();
  return message;
}

}  // namespace

int write_paging(Paging message, std::span<uint8_t> out) {
  Uper io = Uper::writer(out);
  describe(io, message);
  return io.finish();
}

std::optional<Paging> read_paging(std::span<const uint8_t> bytes) {
  Uper io = Uper::reader(bytes);
  Paging message;
  describe(io, message);
  return io.ok() ? std::optional(message) : std::nullopt;
}

// A description takes its message to change, so each writer has a copy.
// NOLINTBEGIN(performance-unnecessary-value-param)
int write_dl_ccch(DlCcch message, std::span<uint8_t> out) { return write_on(kDlCcch, message, out); }
int write_dl_dcch(DlDcch message, std::span<uint8_t> out) { return write_on(kDlDcch, message, out); }
int write_ul_ccch(UlCcch message, std::span<uint8_t> out) { return write_on(kUlCcch, message, out); }
int write_ul_dcch(UlDcch message, std::span<uint8_t> out) { return write_on(kUlDcch, message, out); }
// NOLINTEND(performance-unnecessary-value-param)

std::optional<UlCcch> read_ul_ccch(std::span<const uint8_t> bytes) { return read_on<UlCcch>(kUlCcch, bytes); }
std::optional<UlDcch> read_ul_dcch(std::span<const uint8_t> bytes) { return read_on<UlDcch>(kUlDcch, bytes); }
std::optional<DlCcch> read_dl_ccch(std::span<const uint8_t> bytes) { return read_on<DlCcch>(kDlCcch, bytes); }
std::optional<DlDcch> read_dl_dcch(std::span<const uint8_t> bytes, const lte::Cell& primary) {
  return read_on<DlDcch>(kDlDcch, bytes, &primary);
}

}  // namespace ebb::rrc
