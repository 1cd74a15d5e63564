#include "lte/harq_ack.h"

#include "lte/pucch_resource.h"
#include "lte/special_subframe.h"

namespace ebb::lte {
namespace {

using Coding = AckCodebook::Coding;

int index_in(const AssociationSet& set, int64_t k) {
  return static_cast<int>(std::find(set.begin(), set.end(), k) - set.begin());
}

/// One UE's window in one uplink subframe, and the ways to lay it out.
class Feedback {
 public:
  Feedback(const Cell& cell, const UeProfile& ue, Tti tti, const AckWindow& window)
      : cell_(cell), ue_(ue), tti_(tti), window_(window), reference_(dl_reference(cell, ue)) {
    const bool has_dai = cell.is_tdd() && reference_ != Pattern(0);
    for (int i = 0; i < window.size(); ++i) {
      if (!window[i].first_cce) continue;
      ++dcis_;
      // A DAI that does not rise has wrapped.
      last_count_ += has_dai ? modulo(window[i].dai - last_count_ - 1, 4) + 1 : 1;
      counts_[i] = last_count_;
      last_dci_ = &window[i];
    }
  }

  /// M
  int subframes() const { return association_set(reference_, tti_).size(); }
  bool is_multiplexed() const { return ue_.ack_mode == AckMode::multiplexing && subframes() > 1; }
  bool is_format3() const { return cell_.is_tdd() && ue_.ack_mode == AckMode::format3; }
  /// Whether the downlink DAIs show a gap.
  bool missed() const { return last_count_ % 4 != dcis_ % 4; }
  /// Whether a DCI has named a format 3 resource.
  bool has_format3_resource() const { return is_format3() && last_count_ > 1; }
  const AckItem& last_dci() const { return *last_dci_; }

  int codewords() const {
    int most = 0;
    for (const AckItem& item : window_) most = std::max(most, item.codewords);
    return most;
  }

  int resource_of(const AckItem& item) const {
    return item.first_cce ? implicit_resource(cell_, item.tti, tti_, *item.first_cce) : item.resource;
  }

  /// The format 3 codebook leaves out a special subframe that has no PDSCH.
  int format3_subframes() const {
    int count = 0;
    for (const int k : association_set(reference_, tti_))
      count += carries_pdsch(cell_, reference_, tti_ - k) ? 1 : 0;
    return count;
  }

  /// One bit a codeword, for the whole window.
  AckCodebook bundled(int bits) const {
    AckCodebook codebook = map(Coding::bits, bits, [](int, int codeword) { return codeword; });
    codebook.missed = missed();
    return codebook;
  }

  AckCodebook counted() const {
    AckCodebook codebook = map(Coding::counted, window_.size(), [](int i, int) { return i; });
    codebook.missed = missed();
    return codebook;
  }

  /// `bits_each` for each of `subframes` in the order of the DAI. An SPS occasion has the very last bit.
  AckCodebook by_dai(int subframes, int bits_each) const {
    const int bits = subframes * bits_each;
    return map(Coding::bits, bits, [&](int i, int codeword) {
      return window_[i].first_cce ? (counts_[i] - 1) * bits_each + codeword % bits_each : bits - 1;
    });
  }

  /// One bit a subframe, in the order of K.
  AckCodebook by_subframe() const {
    const AssociationSet& set = association_set(reference_, tti_);
    return map(Coding::bits, set.size(), [&](int i, int) { return index_in(set, tti_ - window_[i].tti); });
  }

  /// One channel a subframe. An adaptive UE has those that it shares with legacy UEs first, then those of K^A.
  PucchChoice multiplexed() const {
    AssociationSet order;
    const AssociationSet& set = association_set(reference_, tti_);
    for (const int k : association_set(cell_.pattern(), tti_)) {
      if (index_in(set, k) < set.size()) order.push_back(k);
    }
    if (is_adaptive(cell_, ue_)) {
      for (const int k : eimta_association_set(cell_, tti_)) order.push_back(k);
    }
    PucchChoice choice{.format = PucchFormat::f1b};
    choice.codebook = map(Coding::selection, order.size(),
                          [&](int i, int) { return index_in(order, tti_ - window_[i].tti); });
    choice.codebook.tables = ue_.release >= 10 ? SelectionTables::release10 : SelectionTables::release8;
    for (int i = 0; i < window_.size(); ++i) {
      const int channel = choice.codebook.position[i][0];
      if (channel != AckCodebook::kNowhere) choice.resources[channel] = resource_of(window_[i]);
    }
    return choice;
  }

  /// A format 3 UE with an SPS occasion and the first DCI: a channel for each of their codewords (§10.1.3.2.2).
  PucchChoice sps_and_first_dci() const {
    PucchChoice choice{.format = PucchFormat::f1b};
    choice.codebook = map(Coding::selection, 1 + max_codewords(ue_),
                          [&](int i, int codeword) { return window_[i].first_cce ? 1 + codeword : 0; });
    for (const AckItem& item : window_) {
      for (int codeword = 0; codeword < item.codewords; ++codeword) {
        choice.resources[item.first_cce ? 1 + codeword : 0] = resource_of(item) + codeword;
      }
    }
    return choice;
  }

  /// Format 1a or 1b on the resource of the last DCI, or of the SPS occasion where there is no DCI.
  PucchChoice single() const {
    return {.format = codewords() == 2 ? PucchFormat::f1b : PucchFormat::f1a,
            .resources = {resource_of(last_dci_ != nullptr ? *last_dci_ : window_[0])},
            .codebook = bundled(codewords())};
  }

 private:
  template <class Position>
  AckCodebook map(Coding coding, int positions, Position position_of) const {
    AckCodebook codebook{.coding = coding, .positions = positions};
    for (int i = 0; i < window_.size(); ++i) {
      for (int codeword = 0; codeword < window_[i].codewords; ++codeword) {
        const int position = position_of(i, codeword);
        codebook.position[i][codeword] =
            static_cast<int8_t>(position < positions ? position : AckCodebook::kNowhere);
      }
    }
    return codebook;
  }

  const Cell& cell_;
  const UeProfile& ue_;
  Tti tti_;
  const AckWindow& window_;
  Pattern reference_;
  int dcis_ = 0;                             // U_DAI
  int last_count_ = 0;                       // V_DAI^DL, unwrapped
  std::array<int, kMaxAckWindow> counts_{};  // DAI(k), unwrapped
  const AckItem* last_dci_ = nullptr;
};

std::optional<PucchChoice> without_ack(const PeriodicUci& periodic, bool sr) {
  // A scheduling request displaces a report (§7.2.2).
  if (sr)
    return PucchChoice{.format = PucchFormat::f1, .resources = {periodic.sr_resource}, .carries_sr = true};
  if (periodic.csi_bits == 0) return std::nullopt;
  return PucchChoice{
      .format = PucchFormat::f2, .resources = {periodic.csi_resource}, .csi_bits = periodic.csi_bits};
}

PucchChoice with_csi(const Cell& cell, const AckCodebook& codebook, const PeriodicUci& periodic) {
  const PucchFormat format = codebook.bits() == 2 ? PucchFormat::f2b : PucchFormat::f2a;
  return {.format = cell.cyclic_prefix == CyclicPrefix::normal ? format : PucchFormat::f2,
          .resources = {periodic.csi_resource},
          .codebook = codebook,
          .csi_bits = periodic.csi_bits};
}

}  // namespace

Pucch PucchChoice::pucch(Rnti rnti, int channel) const {
  return {.rnti = rnti,
          .format = format,
          .resource = resources[channel].value_or(0),
          .ack_bits = codebook.bits() + (sr_bit ? 1 : 0),
          .csi_bits = csi_bits};
}

std::optional<PucchChoice> choose_pucch(const Cell& cell, const UeProfile& ue, Tti tti, const AckWindow& window,
                                        const PeriodicUci& periodic) {
  const bool sr = periodic.sr_resource && periodic.sr_positive;
  if (window.empty()) return without_ack(periodic, sr);

  const Feedback feedback(cell, ue, tti, window);
  if (feedback.has_format3_resource()) {
    return PucchChoice{.format = PucchFormat::f3,
                       .resources = {feedback.last_dci().resource},
                       .codebook = feedback.by_dai(feedback.format3_subframes(), max_codewords(ue)),
                       .sr_bit = periodic.sr_resource.has_value(),
                       .carries_sr = sr};
  }
  if (sr) {
    PucchChoice choice = cell.is_tdd() ? PucchChoice{.format = PucchFormat::f1b, .codebook = feedback.counted()}
                                       : feedback.single();
    choice.resources = {periodic.sr_resource};
    choice.carries_sr = true;
    return choice;
  }
  if (feedback.is_format3() && window.size() > 1) return feedback.sps_and_first_dci();
  if (periodic.csi_bits > 0 && ue.ack_with_csi) {
    const bool counted = cell.is_tdd() && !feedback.is_format3();
    return with_csi(cell, counted ? feedback.counted() : feedback.bundled(feedback.codewords()), periodic);
  }
  if (feedback.is_multiplexed()) return feedback.multiplexed();
  if (feedback.missed()) return std::nullopt;  // §10.2
  return feedback.single();
}

PuschAck choose_pusch_ack(const Cell& cell, const UeProfile& ue, Tti tti, const AckWindow& window,
                          std::optional<int> ul_dai) {
  const Feedback feedback(cell, ue, tti, window);
  if (feedback.subframes() == 0 || (window.empty() && ul_dai.value_or(4) == 4)) return {};
  if (!cell.is_tdd()) return {feedback.bundled(feedback.codewords())};

  if (feedback.is_format3()) {
    int subframes = feedback.format3_subframes();
    if (ul_dai) {
      // Only a window of configuration 5 can hold more than the DAI counts.
      const int wraps = feedback.subframes() > 4 ? (window.size() - *ul_dai + 3) / 4 : 0;
      subframes = std::min(*ul_dai + 4 * wraps, is_adaptive(cell, ue) ? subframes : kMaxAckWindow);
    }
    return {feedback.by_dai(subframes, max_codewords(ue))};
  }
  // §7.3.2.2 has no rule for channel selection on one adaptive carrier, so that of §7.3.2.1 serves.
  if (feedback.is_multiplexed()) return {ul_dai ? feedback.by_dai(*ul_dai, 1) : feedback.by_subframe()};

  const bool bundling = ue.ack_mode == AckMode::bundling;
  PuschAck ack{feedback.bundled(bundling || window.empty() ? max_codewords(ue) : feedback.codewords())};
  if (ul_dai) ack.codebook.missed = *ul_dai != dai_of(window.size());
  if (bundling) ack.bundled = ul_dai ? *ul_dai + (ack.codebook.missed ? 2 : 0) : window.size();
  return ack;
}

}  // namespace ebb::lte
