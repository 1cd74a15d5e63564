#pragma once

// Acts on what a UE said, or failed to say, of its downlink assignments.

#include "mac/context.h"

namespace ebb::mac {

enum class Answer {
  heard,
  silent,  ///< The UE sent no HARQ-ACK, so it probably missed a DCI.
  lost,  ///< The eNB could not listen, or the UE's whole PUSCH was missing: this says nothing of the downlink.
};

/// The outcomes are those in the window, all NACK unless the answer was heard. `together` says that one failure
/// would have made NACKs of them all.
void apply_feedback(const Context& context, Ue& ue, const Expectation& expectation, Answer answer,
                    bool together, lte::Tti tti);

/// Gives up on whatever the process holds.
void drop_process(Ue& ue, Link& link, int process, lte::Tti now);

/// The UE is seen to have its setup.
void complete_setup(const Context& context, Ue& ue, lte::Tti now);

}  // namespace ebb::mac
