// Every input is read as a message of each channel. Capabilities go on through all that the eNB does with them.

#include <array>

#include "fuzz/frame.h"
#include "lte/category.h"
#include "lte/connection.h"
#include "upper/rrc/mapping.h"
#include "upper/rrc/system_information.h"

namespace ebb::fuzz {
namespace {

using Buffer = std::array<uint8_t, 16384>;

constexpr std::array<lte::Cell, 3> kCells = {{{.ports = 2, .eimta = lte::EimtaConfig{}},
                                              {.earfcn = 39150, .ports = 2, .tdd = {2}},
                                              {.earfcn = 39348, .ports = 2, .tdd = {2}}}};
constexpr lte::UeProfile kOffer{.transmission_mode = 4,
                                .dl_qam256 = true,
                                .drx = lte::DrxConfig{},
                                .dl_sps = lte::SpsConfig{},
                                .carriers = {0, 1, 2},
                                .cross_carrier = true};

template <class Message>
Bytes bytes_of(int (*write)(Message, std::span<uint8_t>), const std::type_identity_t<Message>& message) {
  Buffer buffer;
  const int size = write(message, buffer);
  return {buffer.begin(), buffer.begin() + size};
}

Bytes reconfiguration_for(const rrc::Capabilities& capabilities) {
  lte::UeConfig config{rrc::fit(kOffer, capabilities, kCells)};
  require(lte::ue_category(config.profile.category).has_value(), "the MAC knows the category");
  config.resources.more_csi.resize(lte::connection_of(kCells, config).streams.size() - 1);
  const auto message = rrc::reconfiguration(kCells, {}, config, {});
  Bytes bytes = message ? bytes_of(rrc::write_dl_dcch, *message) : Bytes{};
  require(!bytes.empty(), "whatever a UE is given can be signalled");
  return bytes;
}

}  // namespace

void run(std::span<const uint8_t> bytes) {
  if (const auto message = rrc::read_ul_ccch(bytes); message && message->index() != 0) {
    const Bytes again = bytes_of(rrc::write_ul_ccch, *message);
    require(again.size() == 6 && std::equal(again.begin(), again.end() - 1, bytes.begin()),
            "a request is written as it was read, but for its cause and spare bits");
  }
  if (const auto message = rrc::read_ul_dcch(bytes)) {
    const auto* information = std::get_if<rrc::CapabilityInformation>(&*message);
    if (information != nullptr && information->eutra) reconfiguration_for(*information->eutra);
  }
  rrc::read_paging(bytes);
  rrc::read_dl_ccch(bytes);
  rrc::read_dl_dcch(bytes, kCells[0]);
  rrc::Acquired acquired;
  rrc::read_system_information(bytes, acquired);
}

std::vector<Bytes> seeds() {
  const rrc::ModeCapabilities mode{~0U, true, true, true, true, true};
  const rrc::BandCombination combination{{{38, 1, 1}, {40, 5, 5}}, true};
  const rrc::Capabilities able{
      12, 12, {}, mode, {{38, true, true}, {40, true, true}, {66}}, {combination}, {combination}, true};
  std::vector<Bytes> seeds = {bytes_of(rrc::write_ul_ccch, rrc::ConnectionRequest{}),
                              bytes_of(rrc::write_ul_ccch, rrc::ReestablishmentRequest{}),
                              bytes_of(rrc::write_ul_dcch, rrc::SetupComplete{0, {7, 0x41}}),
                              bytes_of(rrc::write_ul_dcch, rrc::UlInformationTransfer{{7, 0x43}}),
                              bytes_of(rrc::write_ul_dcch, rrc::CapabilityInformation{0, able}),
                              bytes_of(rrc::write_paging, {{{1, 2}}}),
                              bytes_of(rrc::write_dl_ccch, rrc::connection_setup(kCells[0], {{.release = 8}})),
                              reconfiguration_for(able)};
  for (int index = 0; index < 2; ++index) {
    Bytes& message = seeds.emplace_back(rrc::kMaxSiBytes);
    message.resize(rrc::write_system_information(kCells[0], {}, index, message).value_or(0));
  }
  return seeds;
}

}  // namespace ebb::fuzz
