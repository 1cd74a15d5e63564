// Makes both ends delay every Msg3, whatever its grant says. The linker sends their calls of lte::msg3_tti()
// here.

#include "lte/harq_timing.h"

namespace ebb::lte {

Tti right_msg3_tti(Pattern sib1, Tti tti,
                   bool delay) asm("__real__ZN3ebb3lte8msg3_ttiENS0_7PatternENS0_3TtiEb");
Tti wrong_msg3_tti(Pattern sib1, Tti tti,
                   bool delay) asm("__wrap__ZN3ebb3lte8msg3_ttiENS0_7PatternENS0_3TtiEb");

Tti wrong_msg3_tti(Pattern sib1, Tti tti, bool /*delay*/) { return right_msg3_tti(sib1, tti, true); }

}  // namespace ebb::lte
