#include "sim/ledger.h"

#include "mac/pdu/pdu.h"

namespace ebb::sim {
namespace {

/// An RNTI without a connection is forgotten after this long a silence.
constexpr int kForgetMs = 200;
/// No PUSCH is further from its grant.
constexpr int kGrantMs = 8;
/// A UE has had its chance at a subframe this long after it was planned.
constexpr int kOutcomeMs = mac::kPlanAhead + 1;

void add(const Account& part, Account& sum) {
  for (const auto count :
       {&Account::blocks, &Account::delivered, &Account::dropped, &Account::false_acks, &Account::abandoned,
        &Account::in_flight, &Account::delivered_bits, &Account::retransmissions, &Account::first_successes,
        &Account::first_failures, &Account::corrupt, &Account::duplicates}) {
    sum.*count += part.*count;
  }
}

/// Blocks of padding and control elements may be alike without being the same.
bool has_sdu(std::span<const uint8_t> uplink_block) {
  mac::pdu::PduReader reader(mac::pdu::Direction::uplink, uplink_block);
  while (const auto element = reader.next()) {
    if (element->is_sdu()) return true;
  }
  return false;
}

}  // namespace

Ledger::Ledger(int ues, int max_dl_transmissions)
    : max_dl_transmissions_(max_dl_transmissions), accounts_(ues + 1) {}

int Ledger::owner_of(const Connection& connection) const {
  return connection.ue.value_or(static_cast<int>(accounts_.size()) - 1);
}

Ledger::Block& Ledger::open(Connection& connection, Process& process, Side side, lte::Tti tti) {
  if (process.full()) {
    close(process[0], side, accounts_);
    std::rotate(process.begin(), process.begin() + 1, process.end());
    process.pop_back();
  }
  ++(accounts_[owner_of(connection)].*side).blocks;
  return process.push_back(
      {.owner = owner_of(connection), .first = tti, .last = tti, .orphan = !connection.ue});
}

void Ledger::close(const Block& block, Side side, std::vector<Accounts>& accounts) const {
  if (block.receiver) return;
  Account& account = accounts[block.owner].*side;
  ++account.first_failures;
  if (block.orphan) {
    ++account.abandoned;
  } else if (side == &Accounts::dl && block.transmissions < max_dl_transmissions_) {
    ++account.false_acks;
  } else {
    ++account.dropped;
  }
}

void Ledger::planned(std::span<const mac::Plan> plans) {
  now_ = plans[0].downlink.tti;
  for (int carrier = 0; carrier < static_cast<int>(plans.size()); ++carrier) {
    const lte::DownlinkRequest& request = plans[carrier].downlink;
    for (const lte::PdschTransmission& sent : request.pdsch) {
      for (int codeword = 0; sent.note && codeword < sent.pdsch.codewords.size(); ++codeword) {
        send_downlink(carrier, request, sent, codeword);
      }
    }
  }
  if (now_.count() % kForgetMs != 0) return;
  std::erase_if(connections_, [&](const auto& entry) {
    const Connection& connection = entry.second;
    if (connection.ue || now_ - connection.active < kForgetMs) return false;
    for (const auto& [id, process] : connection.dl) settle(process, &Accounts::dl, {}, accounts_);
    for (const auto& [id, process] : connection.ul) settle(process, &Accounts::ul, {}, accounts_);
    return true;
  });
}

void Ledger::send_downlink(int carrier, const lte::DownlinkRequest& request, const lte::PdschTransmission& sent,
                           int codeword) {
  Connection& connection = connections_[sent.note->rnti];
  connection.active = now_;
  Process& process = connection.dl[{carrier, sent.note->harq}];
  const Digest digest = digest_of(request.blocks[sent.data[codeword]]);

  // A retransmission of other bytes than before counts as a new block, which the MAC's count then lacks.
  Block* block = nullptr;
  for (Block& earlier : process) {
    if (sent.note->retx[codeword] > 0 && earlier.digest == digest && earlier.last != now_) block = &earlier;
  }
  if (block != nullptr) {
    std::rotate(block, block + 1, process.end());
    block = &process.back();
    block->last = now_;
    ++block->transmissions;
    ++accounts_[block->owner].dl.retransmissions;
  } else {
    block = &open(connection, process, &Accounts::dl, now_);
    block->digest = digest;
    block->bits = sent.pdsch.codewords[codeword].bits;
  }
  if (block->transmissions == max_dl_transmissions_) ++exhausted_;
}

void Ledger::delivered(const Delivered& delivery) {
  Connection& connection = connections_[delivery.rnti];
  Block* block = nullptr;
  for (Block& sent : connection.dl[{delivery.carrier, delivery.harq}]) {
    // Of blocks with the same bytes, one that is still awaited is meant.
    const bool matches = sent.digest == delivery.digest && sent.first <= delivery.tti;
    if (matches && (block == nullptr || block->receiver || !sent.receiver)) block = &sent;
  }
  if (block == nullptr) {
    ++accounts_[owner_of(connection)].dl.corrupt;
    return;
  }
  Account& account = accounts_[block->owner].dl;
  if (block->receiver) {
    // Every UE in contention decodes the one Msg4.
    if (block->receiver == delivery.ue) ++account.duplicates;
    return;
  }
  block->receiver = delivery.ue;
  ++account.delivered;
  account.delivered_bits += block->bits;
  ++(delivery.tti == block->first ? account.first_successes : account.first_failures);
}

void Ledger::radiated(lte::Tti /*tti*/, std::span<const Sent> sent) { on_air_ = sent; }

void Ledger::received(int carrier, const lte::UplinkRequest& request, const lte::UplinkIndication& indication) {
  for (int i = 0; i < request.pusch.size(); ++i) {
    if (request.pusch[i].pusch.block.bits == 0) continue;
    const lte::PuschResult& result = indication.pusch[i];
    receive_uplink(carrier, request.tti, request.pusch[i], result,
                   indication.blocks[result.crc ? result.data : lte::BlockRef{}]);
  }
}

void Ledger::receive_uplink(int carrier, lte::Tti tti, const lte::PuschReception& reception,
                            const lte::PuschResult& result, std::span<const uint8_t> bytes) {
  Connection& connection = connections_[reception.note.rnti];
  connection.active = tti;
  Process& process = connection.ul[{carrier, reception.note.harq}];
  if (reception.note.retx == 0 || process.empty()) {
    open(connection, process, &Accounts::ul, tti).bits = reception.pusch.block.bits;
  } else {
    process.back().last = tti;
    ++accounts_[process.back().owner].ul.retransmissions;
  }
  // The MAC does not take what it had granted to a UE that it has since released.
  if (!result.crc || (connection.released && tti - *connection.released < kGrantMs)) return;

  Block& block = process.back();
  Account& account = accounts_[block.owner].ul;
  const Digest digest = digest_of(bytes);
  const auto same = [&](const Block& earlier) {
    return earlier.receiver && earlier.digest == digest && !earlier.orphan;
  };
  const auto is_source = [&](const Sent& sent) {
    const auto& data = sent.transmission.pusch;
    return data && data->pusch.rnti == reception.pusch.rnti && sent.carrier == carrier && sent.digest == digest;
  };
  if (std::none_of(on_air_.begin(), on_air_.end(), is_source)) {
    ++account.corrupt;
  } else if (block.receiver || (std::any_of(process.begin(), process.end(), same) && has_sdu(bytes))) {
    ++account.duplicates;
  } else {
    block.digest = digest;
    block.receiver = 0;
    ++account.delivered;
    account.delivered_bits += block.bits;
    ++(tti == block.first ? account.first_successes : account.first_failures);
  }
}

void Ledger::connected(int ue, lte::Rnti rnti, const lte::UeConfig& /*config*/) { connections_[rnti].ue = ue; }

void Ledger::released(lte::Rnti rnti) {
  Connection& connection = connections_[rnti];
  connection.ue.reset();
  connection.released = now_;
  connection.active = now_;
  const auto orphan_latest = [](Process& process) {
    for (Block& block : process) block.orphan = block.orphan || block.last == process.back().last;
  };
  for (auto& [id, process] : connection.dl) orphan_latest(process);
  for (auto& [id, process] : connection.ul) orphan_latest(process);
}

void Ledger::settle(const Process& process, Side side, const mac::HarqStats& mac,
                    std::vector<Accounts>& accounts) const {
  for (const Block& block : process) {
    const bool held = mac.in_flight > 0 && now_ - block.first <= mac.oldest_ms + mac::kPlanAhead;
    if (block.receiver || block.last != process.back().last || !held) {
      close(block, side, accounts);
      continue;
    }
    Account& account = accounts[block.owner].*side;
    ++account.in_flight;
    if (side == &Accounts::ul || now_ - block.first >= kOutcomeMs) ++account.first_failures;
  }
}

Ledger::Balance Ledger::balance(const mac::CellStats& mac) const {
  Balance balance{.ues = accounts_};
  for (const auto& [rnti, connection] : connections_) {
    for (const auto& [id, process] : connection.dl) settle(process, &Accounts::dl, mac.dl, balance.ues);
    for (const auto& [id, process] : connection.ul) settle(process, &Accounts::ul, mac.ul, balance.ues);
  }
  for (const Accounts& accounts : balance.ues) {
    add(accounts.dl, balance.cell.dl);
    add(accounts.ul, balance.cell.ul);
  }
  balance.ues.pop_back();

  const auto expect = [&](bool agree, const char* what, int64_t macs, int64_t ours) {
    if (agree) return;
    balance.discrepancies.push_back(std::string(what) + ": " + std::to_string(macs) + " by the MAC, " +
                                    std::to_string(ours) + " by the ledger");
  };
  const auto& [dl, ul] = balance.cell;
  const int64_t decoded = ul.delivered + ul.duplicates + ul.corrupt;
  expect(mac.dl.blocks == dl.blocks, "downlink blocks", mac.dl.blocks, dl.blocks);
  expect(mac.dl.retransmissions == dl.retransmissions, "downlink retransmissions", mac.dl.retransmissions,
         dl.retransmissions);
  const int64_t failed = mac.dl.dropped - mac.dl.withdrawn;
  expect(failed <= exhausted_, "downlink blocks dropped after their last transmission", failed, exhausted_);
  // The MAC counts an uplink block from its grant, and the ledger from its first reception.
  expect(mac.ul.blocks >= ul.blocks, "uplink blocks", mac.ul.blocks, ul.blocks);
  expect(mac.ul.confirmed == decoded, "uplink blocks decoded", mac.ul.confirmed, decoded);
  return balance;
}

}  // namespace ebb::sim
