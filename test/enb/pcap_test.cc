#include "enb/pcap.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>

#include <fstream>
#include <thread>

#include "tshark.h"

namespace ebb::enb {
namespace {

// A pipe that nobody reads is the slowest disk.
TEST(Pcap, DropsWholeFramesAndCountsThemWhenTheDiskIsTooSlow) {
  constexpr int kFrames = 1000;
  const test::TemporaryFile pipe;
  std::remove(pipe.path.c_str());
  ASSERT_EQ(mkfifo(pipe.path.c_str(), 0600), 0);
  const int idle_reader = open(pipe.path.c_str(), O_RDONLY | O_NONBLOCK);
  Pcap pcap(pipe.path, Timing::real_time);

  const auto plan = std::make_unique<mac::Plan>();
  lte::PdschTransmission& sent = plan->downlink.pdsch.push_back({.pdsch = {.rnti = 70}});
  sent.pdsch.codewords.resize(1);
  sent.note = {.rnti = 70};
  sent.data[0] = plan->downlink.blocks.allocate(lte::kMaxBlockBytes);
  plan->downlink.blocks[sent.data[0]][0] = 3;  // One SDU of that channel.
  for (int i = 0; i < kFrames; ++i) {
    plan->downlink.tti = lte::Tti(i);
    pcap.planned({plan.get(), 1});
  }
  const int64_t dropped = pcap.dropped();
  EXPECT_GT(dropped, 0);

  const test::TemporaryFile copy;
  std::thread reader([&] { std::ofstream(copy.path) << std::ifstream(pipe.path).rdbuf(); });
  while (true) {
    const int64_t before = pcap.dropped();
    plan->downlink.tti = lte::Tti(kFrames);
    pcap.planned({plan.get(), 1});
    if (pcap.dropped() == before) break;
    usleep(10'000);
  }
  pcap.close();
  reader.join();
  close(idle_reader);

  const auto packets = test::dissect_file(copy.path, "", "-j 'frame _ws.malformed'");
  EXPECT_EQ(packets.size(), kFrames - dropped + 1);
  for (const test::Dissection& packet : packets) {
    EXPECT_EQ(packet.faults(), "");
    EXPECT_EQ(packet.all("frame.len"), packets[0].all("frame.len"));
  }
}

}  // namespace
}  // namespace ebb::enb
