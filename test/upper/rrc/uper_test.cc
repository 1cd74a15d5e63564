// The expected bytes are laid out by hand from ITU-T X.691.

#include "upper/rrc/uper.h"

#include "upper/rrc/support.h"

namespace ebb::rrc {
namespace {

template <class Describe>
Bytes encoded(Describe describe) {
  Bytes bytes(400, 0xEE);
  Uper io = Uper::writer(bytes);
  describe(io);
  bytes.resize(io.finish());
  return bytes;
}

TEST(Uper, GivesANumberTheBitsOfItsRange) {
  const auto numbers = [](Uper& io) {
    io.number(-3, -8, 7);
    io.number(5, 5, 5);
    io.number(503, 0, 503);
  };
  EXPECT_EQ(encoded(numbers), (Bytes{0b0101'1111, 0b1011'1000}));
}

TEST(Uper, RefusesWhatIsOutOfRange) {
  EXPECT_EQ(encoded([](Uper& io) { io.number(504, 0, 503); }), Bytes{});
  EXPECT_EQ(encoded([](Uper& io) { io.bits(256, 8); }), Bytes{});
  int value = 3;
  EXPECT_EQ(encoded([&](Uper& io) { io.enumerated(value, {1, 2, 4}, 1); }), Bytes{});

  const Bytes ones = {0xFF, 0xFF};
  Uper io = Uper::reader(ones);
  EXPECT_EQ(io.number(0, 1, 503), 1);
  EXPECT_FALSE(io.ok());
}

TEST(Uper, MovesAContainedTypeThatNeedsALongLength) {
  for (const int size : {127, 128, 300}) {
    const auto describe = [&](Uper& io) {
      io.bits(0xF, 4);
      io.contained([&] {
        for (int i = 0; i < size; ++i) io.require(io.bits(i & 0xFF, 8) == (i & 0xFFU));
      });
      io.require(io.bits(0xA, 4) == 0xA);
    };
    const Bytes bytes = encoded(describe);
    const Bytes start = size == 127   ? Bytes{0xF7, 0xF0, 0x00, 0x10}
                        : size == 128 ? Bytes{0xF8, 0x08, 0x00, 0x00}
                                      : Bytes{0xF8, 0x12, 0xC0, 0x00};
    ASSERT_EQ(bytes.size(), size + (size < 128 ? 2U : 3U));
    EXPECT_EQ(Bytes(bytes.begin(), bytes.begin() + 4), start);
    Uper io = Uper::reader(bytes);
    describe(io);
    EXPECT_TRUE(io.ok()) << size;
  }
}

// SEQUENCE {a INTEGER (0..7) OPTIONAL, ..., b INTEGER (0..255), c INTEGER (0..255)}, and then 6 more bits.
TEST(Uper, SkipsTheAdditionsThatItDoesNotKnow) {
  const Bytes bytes = encoded([](Uper& io) {
    {
      Sequence later(io, 1, Extensible{2});
      if (later.has(true)) io.index(5, 8);
      later.addition(true, [&] { io.index(0x12, 256); });
      later.addition(true, [&] { io.index(0x34, 256); });
    }
    io.bits(0x2A, 6);
  });
  // 1 1 101 0000001 11, 01 12, 01 34, 101010
  EXPECT_EQ(bytes, (Bytes{0xE8, 0x1C, 0x04, 0x48, 0x04, 0xD2, 0xA0}));

  for (const int known : {0, 1}) {
    Uper io = Uper::reader(bytes);
    int b = 0;
    {
      Sequence earlier(io, 1, Extensible{known});
      EXPECT_TRUE(earlier.has(false));
      EXPECT_EQ(io.index(0, 8), 5);
      if (known == 1) earlier.addition(false, [&] { b = io.index(0, 256); });
    }
    EXPECT_EQ(b, known == 1 ? 0x12 : 0);
    EXPECT_EQ(io.bits(0, 6), 0x2AU);
    EXPECT_TRUE(io.ok());
  }
}

TEST(Uper, KeepsAReaderWithinAContainer) {
  const Bytes bytes = {0x01, 0xAB, 0xCD};
  Uper io = Uper::reader(bytes);
  EXPECT_FALSE(io.try_contained([&] { io.bits(0, 9); }));
  EXPECT_EQ(io.bits(0, 8), 0xCDU);
  EXPECT_TRUE(io.ok());

  const Bytes overlong = {0x03, 0xAB, 0xCD};
  io = Uper::reader(overlong);
  EXPECT_FALSE(io.try_contained([] {}));
  EXPECT_FALSE(io.ok());
}

}  // namespace
}  // namespace ebb::rrc
