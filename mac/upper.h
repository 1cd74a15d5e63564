#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "lte/ue_config.h"

namespace ebb::mac {

enum class ReleaseCause { requested, link_lost, setup_failed };

/// The layers above the MAC. Every call comes from the MAC's serial step on the TTI path, so none may block,
/// allocate or throw.
class Upper {
 public:
  virtual ~Upper() = default;

  /// Opens each planning step, before any other call for that subframe.
  virtual void start_subframe(lte::Tti tti) = 0;

  /// A UE asks to connect with the CCCH SDU of its Msg3. Returns what it is to be set up for, or none to
  /// refuse it.
  virtual std::optional<lte::UeProfile> identify(std::span<const uint8_t> request) = 0;
  /// Writes the CCCH SDU of Msg4 for a UE that the MAC admits with `config`, and returns its size.
  virtual int write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                          std::span<uint8_t> sdu) = 0;
  /// The same for a UE that is refused, or that there is no room for. With 0, it gets no answer.
  virtual int write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) = 0;
  /// The UE has its setup, and its logical channels are open.
  virtual void connected(lte::Rnti rnti) = 0;
  /// A connected UE has come by random access of its own accord, which may have cost it its PUCCH and SRS
  /// resources (TS 36.321 §5.4.4).
  virtual void accessed_again(lte::Rnti /*rnti*/) {}
  /// Follows every write_setup in the end. The RNTI means nothing afterwards.
  virtual void released(lte::Rnti rnti, ReleaseCause cause) = 0;

  /// How many bytes of SDUs it would take to empty this downlink queue.
  virtual int queued_bytes(lte::Rnti rnti, int lcid) = 0;
  /// Writes one SDU that fits, and returns its size; 0 if there is none.
  virtual int pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) = 0;
  virtual void deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) = 0;

  /// SIB1 for index 0, then the SI messages.
  virtual std::span<const uint8_t> system_information(int index) = 0;
  /// Writes the paging message for the UEs whose paging occasion this is, and returns its size; 0 if none.
  virtual int pull_paging(lte::Tti tti, std::span<uint8_t> message) = 0;
};

}  // namespace ebb::mac
