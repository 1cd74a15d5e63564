#pragma once

#include "upper/stack.h"
#include "upper/traffic_upper.h"

namespace ebb::upper {

/// Lets software UEs and those that connect by RRC use one MAC. A UE's first message tells which it is.
class SharedCell final : public mac::Upper {
 public:
  SharedCell(Stack& stack, TrafficUpper& software) : stack_(stack), software_(software) {}

  void start_subframe(lte::Tti tti) override {
    stack_.start_subframe(tti);
    software_.start_subframe(tti);
  }
  std::optional<lte::UeProfile> identify(std::span<const uint8_t> request) override {
    return addressee(request).identify(request);
  }
  int write_setup(lte::Rnti rnti, std::span<const uint8_t> request, const lte::UeConfig& config,
                  std::span<uint8_t> sdu) override {
    return addressee(request).write_setup(rnti, request, config, sdu);
  }
  int write_reject(std::span<const uint8_t> request, std::span<uint8_t> sdu) override {
    return addressee(request).write_reject(request, sdu);
  }
  void connected(lte::Rnti rnti) override { owner(rnti).connected(rnti); }
  void accessed_again(lte::Rnti rnti) override { owner(rnti).accessed_again(rnti); }
  void released(lte::Rnti rnti, mac::ReleaseCause cause) override { owner(rnti).released(rnti, cause); }
  int queued_bytes(lte::Rnti rnti, int lcid) override { return owner(rnti).queued_bytes(rnti, lcid); }
  int pull(lte::Rnti rnti, int lcid, std::span<uint8_t> sdu) override {
    return owner(rnti).pull(rnti, lcid, sdu);
  }
  void deliver(lte::Rnti rnti, int lcid, std::span<const uint8_t> sdu) override {
    owner(rnti).deliver(rnti, lcid, sdu);
  }
  std::span<const uint8_t> system_information(int index) override { return stack_.system_information(index); }
  /// A software UE is paged until it comes, so it can give way.
  int pull_paging(lte::Tti tti, std::span<uint8_t> message) override {
    const int size = stack_.pull_paging(tti, message);
    return size > 0 ? size : software_.pull_paging(tti, message);
  }

 private:
  mac::Upper& addressee(std::span<const uint8_t> request) const {
    return traffic::read_request(request) ? static_cast<mac::Upper&>(software_) : stack_;
  }
  mac::Upper& owner(lte::Rnti rnti) const {
    return stack_.holds(rnti) ? static_cast<mac::Upper&>(stack_) : software_;
  }

  Stack& stack_;
  TrafficUpper& software_;
};

}  // namespace ebb::upper
