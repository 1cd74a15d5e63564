#include "radio/channel.h"

#include <gtest/gtest.h>

#include <thread>

#include "every_target.h"
#include "radio/kernels.h"
#include "radio/loopback.h"
#include "radio/signals.h"

namespace ebb::radio {
namespace {

using Complex = std::complex<double>;
constexpr int kRates[] = {1'920'000, 3'840'000, 7'680'000, 15'360'000, 23'040'000, 30'720'000};

Signal pass(Channel& channel, const Signal& signal, int64_t time = 0) {
  Signal received(signal.size() + channel.delay() + channel.spread());
  channel.add(time, in(signal), time, out(received));
  return received;
}

/// The response at `time` to a tone of `frequency` cycles a sample.
Complex response(Channel& channel, double frequency, int64_t time) {
  const int past = channel.spread();
  Signal received(1);
  channel.add(time - past, in(tone(past + 1, frequency, -past)), time, out(received));
  return received[0];
}

TEST(Kernels, AgreeWithPlainLoops) {
  const Signal signal = random_signal(200, 1);
  const Signal reference_noise = random_signal(77, 5);
  test::on_every_target([&] {
    EXPECT_LT(error_db(random_signal(77, 5), reference_noise), -100);
    for (const int size : {1, 7, 16, 45, 131}) {
      const std::vector lags{0, 1, 5, 40};
      const Signal taps = random_signal(4, 2);
      Signal filtered(size, 1), summed(size, 1), rotated(size), clipped(size);
      Signal want_filtered = filtered, want_summed = summed, want_rotated = rotated, want_clipped = clipped;
      int want_count = 0;
      for (int i = 0; i < size; ++i) {
        for (int k = 0; k < 4; ++k) want_filtered[i] += taps[k] * signal[40 + i - lags[k]];
        want_summed[i] += signal[i];
        want_rotated[i] = signal[i] * turn((123456789. + 987654321. * i) * 0x1p-32);
        const Sample scaled = 2.F * signal[i];
        want_clipped[i] = {std::clamp(scaled.real(), -1.F, 1.F), std::clamp(scaled.imag(), -1.F, 1.F)};
        want_count += want_clipped[i] != scaled;
      }
      add_filtered(&signal[40], lags, taps.data(), filtered);
      add_samples(signal.data(), summed);
      rotate(signal.data(), 123456789, 987654321, rotated);
      EXPECT_EQ(scale_and_clip(signal.data(), 2, clipped), want_count);
      EXPECT_LT(error_db(filtered, want_filtered), -110);
      EXPECT_EQ(summed, want_summed);
      EXPECT_LT(error_db(rotated, want_rotated), -90);
      EXPECT_EQ(clipped, want_clipped);
    }
    std::vector<Phase> phases, steps;
    Sample sum;
    for (int k = 0; k < 32; ++k) {
      phases.push_back(derive_seed(1, k));
      steps.push_back(derive_seed(2, k));
      sum += turn((phases[k] + 9. * steps[k]) * 0x1p-32);
    }
    EXPECT_LT(std::abs(sum_sinusoids(phases, steps.data(), 9) - sum), 1e-3);

    Signal hostile{{NAN, 0.5F}, {INFINITY, -INFINITY}};
    EXPECT_EQ(scale_and_clip(hostile.data(), 1, hostile), 2);
    EXPECT_EQ(hostile, (Signal{{0, 0.5F}, {1, -1}}));
  });
}

TEST(Noise, IsWhiteGaussianAtItsPower) {
  constexpr int kSamples = 1 << 21;
  Signal noise(kSamples), other(kSamples);
  Noise(noise_power(13), 7).fill(-1000, out(noise, other));
  EXPECT_NEAR(power_db(noise), -13, 0.02);

  const double power = noise_power(13);
  for (const double times : {0.01, 1., 3., 6., 9.}) {
    const double expected = kSamples * std::exp(-times);
    const auto above =
        std::count_if(noise.begin(), noise.end(), [&](Sample x) { return norm(x) > times * power; });
    EXPECT_NEAR(above, expected, 4 * std::sqrt(expected)) << "beyond " << times << " times the mean power";
  }
  const auto expect_no_mean = [&](auto term, const std::string& what) {
    Complex sum;
    for (int i = 0; i < kSamples / 2; ++i) sum += Complex(term(i));
    EXPECT_LT(std::abs(sum) / power, 4 * std::sqrt(kSamples / 2)) << what;
  };
  expect_no_mean([&](int i) { return noise[i] * std::abs(noise[i]); }, "mean");
  expect_no_mean([&](int i) { return noise[i] * noise[i]; }, "circularity");
  expect_no_mean([&](int i) { return noise[i] * conj(other[i]); }, "antennas");
  for (const int lag : {1, 2, 3, 16, 128, 2048, 1 << 15, 1 << 20}) {
    expect_no_mean([&](int i) { return noise[i] * conj(noise[i + lag]); }, "lag " + std::to_string(lag));
    expect_no_mean([&](int i) { return (norm(noise[i]) - power) * (norm(noise[i + lag]) - power) / power; },
                   "power at lag " + std::to_string(lag));
  }
}

TEST(Noise, DoesNotDependOnHowTimeIsCut) {
  const Noise noise(1, 3);
  Signal whole(100), part(37);
  noise.fill(-50, out(whole));
  noise.fill(-13, out(part));
  EXPECT_EQ(part, Signal(whole.begin() + 37, whole.begin() + 74));
}

TEST(Channel, DelaysAndShiftsInFrequency) {
  Channel channel({.delay_us = 10, .frequency_offset_hz = 270}, {.sample_rate = 7'680'000, .gain = 2}, 1);
  const Signal sent = random_signal(5000, 1);
  Signal expected(5077);
  for (int i = 77; i < 5077; ++i) expected[i] = 2.F * sent[i - 77] * turn(270. * (i + 1000) / 7.68e6);
  EXPECT_LT(error_db(pass(channel, sent, 1000), expected), -80);
}

TEST(Channel, DoesNotDependOnHowTimeIsCut) {
  const ChannelSettings settings{
      .model = ChannelModel::etu, .doppler_hz = 300, .delay_us = 3, .frequency_offset_hz = 99};
  Channel whole(settings, {.sample_rate = 7'680'000}, 4);
  Channel pieces(settings, {.sample_rate = 7'680'000}, 4);
  const Signal sent = random_signal(9000, 1);
  const Signal expected = pass(whole, sent, -4000);
  Signal received(expected.size());
  for (const auto& [out_from, out_to] : {std::pair{3333, length(received)}, {0, 3333}}) {
    for (const auto& [from, to] : {std::pair{5001, 9000}, {0, 5000}, {5000, 5001}}) {
      pieces.add(from - 4000, slice(in(sent), from, to - from), out_from - 4000,
                 slice(out(received), out_from, out_to - out_from));
    }
  }
  EXPECT_LT(error_db(received, expected), -90);
}

struct Profile {
  ChannelModel model;
  std::vector<double> delays_ns;
  std::vector<double> powers_db;
  double spread_ns;  // Root mean square, TS 36.101 Table B.2.1-1.
};

// TS 36.104 Tables B.2-1 to B.2-3.
const Profile kProfiles[] = {
    {ChannelModel::epa, {0, 30, 70, 90, 110, 190, 410}, {0, -1, -2, -3, -8, -17.2, -20.8}, 43},
    {ChannelModel::eva,
     {0, 30, 150, 310, 370, 710, 1090, 1730, 2510},
     {0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9},
     357},
    {ChannelModel::etu, {0, 50, 120, 200, 230, 500, 1600, 2300, 5000}, {-1, -1, -1, 0, 0, 0, -3, -5, -7}, 991}};

// The correlation between two subcarriers is the Fourier transform of the delay profile. Taps that were moved
// to the nearest sample would miss it at the low rates.
TEST(Fading, HasTheDelayProfileAndUnitGainAtEveryRate) {
  constexpr int kDraws = 4000;
  for (const Profile& profile : kProfiles) {
    for (const int rate : kRates) {
      Channel channel({.model = profile.model, .doppler_hz = 70}, {.sample_rate = rate}, rate);
      const double edge = -0.29;
      const double offsets[] = {0, 0.05, 0.2, 0.58};
      std::vector<std::vector<Complex>> responses;
      for (const double offset : offsets) {
        const Signal probe =
            tone(channel.spread() + 1, edge + offset, Channel::kFadingLatency - channel.spread());
        responses.emplace_back();
        for (int64_t i = 0; i < kDraws; ++i) {
          Signal received(1);
          channel.add(i * rate / 7 - channel.spread(), in(probe), i * rate / 7, out(received));
          responses.back().emplace_back(received[0]);
        }
      }
      for (size_t k = 0; k < std::size(offsets); ++k) {
        Complex measured, expected;
        double gain = 0, total = 0;
        for (int i = 0; i < kDraws; ++i) {
          measured += responses[k][i] * conj(responses[0][i]) / double{kDraws};
          gain += norm(responses[k][i]) / kDraws;
        }
        for (size_t i = 0; i < profile.delays_ns.size(); ++i) {
          const double power = std::pow(10, profile.powers_db[i] / 10);
          expected += power * Complex(turn(-offsets[k] * rate * profile.delays_ns[i] * 1e-9));
          total += power;
        }
        EXPECT_LT(std::abs(measured - expected / total), 0.07) << rate << " Hz, offset " << offsets[k];
        EXPECT_NEAR(decibels(gain), 0, 0.3) << rate << " Hz, offset " << offsets[k];
      }
    }
  }
}

TEST(Fading, HasTheStandardsDelaySpread) {
  constexpr int kRate = 500'000'000;  // The interpolators' own spread is then next to nothing.
  for (const Profile& profile : kProfiles) {
    Channel channel({.model = profile.model, .doppler_hz = 70}, {.sample_rate = kRate}, 1);
    double power = 0, first = 0, second = 0;
    for (int64_t draw = 0; draw < 1000; ++draw) {
      const Signal echo = pass(channel, {1}, draw * kRate / 7);
      for (int i = 0; i < length(echo); ++i) {
        power += norm(echo[i]);
        first += norm(echo[i]) * (i * 2.);
        second += norm(echo[i]) * (i * 2.) * (i * 2.);
      }
    }
    EXPECT_NEAR(std::sqrt(second / power - std::pow(first / power, 2)), profile.spread_ns,
                0.06 * profile.spread_ns);
  }
}

// The classical spectrum is the Fourier transform of J0(2π·f_D·τ).
TEST(Fading, IsRayleighWithTheClassicalDopplerSpectrum) {
  constexpr int kRate = 1'920'000;
  constexpr int kPerCycle = 8;
  constexpr int kDraws = 40'000;
  for (const float doppler : {5.F, 70.F, 300.F}) {
    Channel channel({.model = ChannelModel::eva, .doppler_hz = doppler}, {.sample_rate = kRate}, 2);
    std::vector<Complex> gains(kDraws);
    for (int i = 0; i < kDraws; ++i) {
      gains[i] = response(channel, 0, std::llround(1. * i * kRate / doppler / kPerCycle));
    }
    for (int lag = 0; lag <= 3 * kPerCycle; ++lag) {
      Complex sum;
      for (int i = lag; i < kDraws; ++i) sum += gains[i] * conj(gains[i - lag]) / double{kDraws};
      EXPECT_LT(std::abs(sum - j0(2 * std::numbers::pi * lag / kPerCycle)), 0.05)
          << doppler << " Hz, lag " << lag;
    }
    for (const double level : {0.01, 0.1, 1.}) {
      const auto below = std::count_if(gains.begin(), gains.end(), [&](Complex g) { return norm(g) < level; });
      EXPECT_NEAR(1. * below / kDraws / (1 - std::exp(-level)), 1, 0.15) << doppler << " Hz, level " << level;
    }
  }
}

// Steps in the response would spread a tone's power beyond the Doppler shift, as noise on other subcarriers.
TEST(Fading, ChangesSmoothly) {
  for (const int rate : {1'920'000, 30'720'000}) {
    Channel channel({.model = ChannelModel::etu, .doppler_hz = 300}, {.sample_rate = rate}, 3);
    const Signal gain = pass(channel, Signal(rate / 50, 1));
    const int lag = rate / 100'000;
    Signal roughness;  // A second difference, which has 6 times the power of what is not smooth.
    for (int i = 1000; i < rate / 50 - lag; ++i)
      roughness.push_back(gain[i - lag] - 2.F * gain[i] + gain[i + lag]);
    EXPECT_LT(power_db(roughness) - decibels(6), -48) << rate;
  }
}

// TS 36.104 Tables B.5.2-2 to B.5.2-4, 2x2 case: the first row, in which the eNB's antenna changes fastest.
TEST(Fading, HasTheStandardsAntennaCorrelation) {
  const std::pair<Correlation, std::array<double, 4>> kRows[] = {{Correlation::low, {1, 0, 0, 0}},
                                                                 {Correlation::medium, {1, 0.9, 0.3, 0.27}},
                                                                 {Correlation::high, {1, 0.9, 0.9, 0.81}}};
  constexpr int kDraws = 5000;
  for (const auto& [level, row] : kRows) {
    for (const Direction direction : {Direction::downlink, Direction::uplink}) {
      Channel channel({.model = ChannelModel::epa, .doppler_hz = 70, .correlation = level},
                      {1'920'000, direction, 2, 2}, 5);
      const Signal on(channel.spread() + 1, 1), off(channel.spread() + 1);
      std::array<Complex, 4> sums{};
      std::array<double, 4> powers{};
      for (int64_t time = 0; time < kDraws * int64_t{300'001}; time += 300'001) {
        std::array<Complex, 4> gains;
        for (int tx = 0; tx < 2; ++tx) {
          Signal received[2] = {Signal(1), Signal(1)};
          channel.add(time - channel.spread(), tx == 0 ? in(on, off) : in(off, on), time,
                      out(received[0], received[1]));
          for (int rx = 0; rx < 2; ++rx)
            gains[direction == Direction::uplink ? 2 * tx + rx : 2 * rx + tx] = received[rx][0];
        }
        for (int i = 0; i < 4; ++i) {
          sums[i] += gains[0] * conj(gains[i]) / double{kDraws};
          powers[i] += norm(gains[i]) / kDraws;
        }
      }
      for (int i = 0; i < 4; ++i) {
        EXPECT_LT(std::abs(sums[i] - row[i]), 0.05) << "column " << i;
        EXPECT_NEAR(powers[i], 1, 0.05) << "column " << i;
      }
    }
  }
}

// A symbol's useful part, where it is without any timing margin, must not hear the symbols on either side.
TEST(Fading, KeepsSymbolsApartWithinTheCyclicPrefix) {
  for (const int rate : kRates) {
    for (const ChannelModel model : {ChannelModel::awgn, ChannelModel::epa, ChannelModel::eva}) {
      const int useful = rate / 15'000;
      const int prefix = useful * 144 / 2048;
      double leak = 0;
      for (int seed = 0; seed < 50; ++seed) {
        Channel channel({.model = model}, {.sample_rate = rate}, seed);
        Signal neighbours = random_signal(3 * useful + prefix, seed);
        std::fill_n(neighbours.begin() + useful, prefix + useful, Sample{});
        const Signal received = pass(channel, neighbours);
        leak += std::pow(10, power_db(std::span(received).subspan(useful + prefix, useful)) / 10) / 50;
      }
      EXPECT_LT(decibels(leak), -50) << rate << " Hz, model " << static_cast<int>(model);
    }
  }
}

Signal receive(Radio& radio, int64_t time, int samples = kSubframe) {
  Signal signal(samples);
  const Reception reception = radio.receive(time, out(signal));
  EXPECT_EQ(reception.fault, Fault::none);
  EXPECT_EQ(reception.next, time + samples);
  return signal;
}

TEST(Loopback, GivesEachUeItsSnrInBothDirections) {
  Loopback air(kCell, 1);
  Radio& near = air.add_ue({.snr_db = 35}, 1);
  Radio& far = air.add_ue({.snr_db = 10}, 1);
  const Signal sent = tone(4 * kSubframe, 0.1);
  air.enb().transmit(0, in(sent), Burst::ends);
  EXPECT_NEAR(error_db(receive(near, 0, 4 * kSubframe), sent), -35, 0.2);
  EXPECT_NEAR(error_db(receive(far, 0, 4 * kSubframe), sent), -10, 0.2);

  near.transmit(0, in(sent), Burst::ends);
  far.transmit(4 * kSubframe, in(sent), Burst::ends);
  const double floor = power_db(receive(air.enb(), -4 * kSubframe, 4 * kSubframe));
  EXPECT_NEAR(floor, decibels(Loopback::kEnbNoisePower), 0.2);
  EXPECT_NEAR(power_db(receive(air.enb(), 0, 4 * kSubframe)) - floor, 35, 0.2);
  EXPECT_NEAR(power_db(receive(air.enb(), 4 * kSubframe, 4 * kSubframe)) - floor, decibels(10 + 1), 0.2);
}

TEST(Loopback, SumsTransmissionsWhereTheyFall) {
  Loopback air(kCell, 1);
  Radio& first = air.add_ue({}, 1);
  Radio& second = air.add_ue({.delay_us = 25}, 1);
  const Signal a = random_signal(kSubframe, 1), b = random_signal(kSubframe, 2);
  first.transmit(-39, in(a), Burst::continues);
  first.transmit(kSubframe - 41, in(a), Burst::ends);  // After a timing advance it overlaps its last.
  second.transmit(100, in(b), Burst::ends);
  Signal expected(3 * kSubframe);
  for (int i = 0; i < kSubframe; ++i) {
    expected[i] += a[i];
    expected[kSubframe - 2 + i] += a[i];
    expected[39 + 100 + 48 + i] += b[i];
  }
  for (int n = 0; n < 3; ++n) {
    EXPECT_NEAR(
        error_db(receive(air.enb(), n * kSubframe - 39), std::span(expected).subspan(n * kSubframe, kSubframe)),
        -30, 0.4);
  }
}

TEST(Loopback, LetsAUeCancelItsOscillatorsError) {
  Loopback air(kCell, 1);
  Radio& ue = air.add_ue({.frequency_offset_hz = 13'000}, 1);
  const Signal carrier(kSubframe, 1), shifted = tone(kSubframe, 13'000 / 1.92e6);
  air.enb().transmit(0, in(carrier), Burst::ends);
  ue.transmit(0, in(shifted), Burst::ends);
  EXPECT_LT(error_db(receive(ue, 0), shifted), -29);
  EXPECT_LT(error_db(receive(air.enb(), 0), carrier), -29);
}

TEST(Loopback, HearsEachNeighbourInItsOwnDirection) {
  const NeighbourSettings settings[] = {
      {.patterns = {2, 0}, .enb_to_enb_db = 20, .ue_to_ue_db = 10, .enb_to_ue_db = 0},
      {.carrier = 1, .ue_to_enb_db = 40}};
  Loopback air(kCell, 1, Pace::lockstep, Neighbours(settings, 0, kCell, 1));
  Radio& ue = air.add_ue({.snr_db = 30}, 1);
  const std::string kinds = "DSUDDDSUDDDSUUUDSUUU";  // TS 36.211 Table 4.2-2, configurations 2 and 0.
  for (int n = 0; n < 40; ++n) {
    const char kind = kinds[n % 20];
    EXPECT_NEAR(power_db(receive(air.enb(), n * kSubframe - 39)) + 30, kind == 'D' ? decibels(101) : 0, 0.4)
        << n;
    EXPECT_NEAR(power_db(receive(ue, n * kSubframe)) + 30, decibels(kind == 'U' ? 11 : 2), 0.4) << n;
  }
}

TEST(Neighbours, DrawPatternsByThePeriodAndLoadByTheSubframe) {
  const NeighbourSettings settings[] = {{.patterns = {0, 5},
                                         .random = true,
                                         .period_ms = 20,
                                         .ul_load = 0.25F,
                                         .enb_to_enb_db = 0,
                                         .ue_to_ue_db = 0}};
  const Neighbours neighbours(settings, 0, kCell, 1);
  int downlinks = 0;
  int uplinks = 0;
  for (lte::Tti tti; tti.count() < 40'000; tti = tti + 20) {
    EXPECT_EQ(neighbours.rise(tti + 3).at_enb, neighbours.rise(tti + 19).at_enb);
    downlinks += neighbours.rise(tti + 3).at_enb > 1;
    uplinks += neighbours.rise(tti + 2).at_ue > 1;
  }
  EXPECT_NEAR(downlinks, 1000, 80);
  EXPECT_NEAR(uplinks, 500, 70);
}

/// Each UE sends back what it heard 4 ms before. Returns all that the eNB hears.
Signal echoes(uint64_t seed, bool parallel) {
  Loopback air(kCell, seed);
  std::array<Radio*, 3> ues{};
  for (Radio*& ue : ues) ue = &air.add_ue({.model = ChannelModel::eva, .doppler_hz = 70}, 1);
  Signal heard;
  for (int64_t n = 0; n < 40; ++n) {
    std::vector<std::jthread> threads;
    for (Radio* ue : ues) {
      const auto step = [=] {
        ue->transmit((n + 4) * kSubframe, in(receive(*ue, n * kSubframe)), Burst::ends);
      };
      parallel ? void(threads.emplace_back(step)) : step();
    }
    const Signal uplink = receive(air.enb(), n * kSubframe);
    heard.insert(heard.end(), uplink.begin(), uplink.end());
    air.enb().transmit((n + 4) * kSubframe, in(random_signal(kSubframe, n)), Burst::continues);
  }
  return heard;
}

TEST(Loopback, OneSeedGivesOneResultOnAnyThreads) {
  const Signal serial = echoes(1, false);
  EXPECT_GT(power_db(serial), -10);
  EXPECT_TRUE(echoes(1, true) == serial);
  EXPECT_GT(error_db(echoes(2, false), serial), -10);
}

// Only that it is never early, which holds however loaded the machine is.
TEST(Loopback, FollowsTheWallClockWhenPaced) {
  Loopback air(kCell, 1, Pace::wall_clock);
  Radio& enb = air.enb();
  const int64_t began = monotonic_ns();
  int64_t time = enb.start();
  Signal signal(kSubframe);
  const int64_t end = time + 30 * kSubframe;
  while (time < end) time = enb.receive(time, out(signal)).next;
  EXPECT_GE(monotonic_ns() - began, 29'999'000);

  EXPECT_EQ(enb.transmit(time - kSubframe, in(signal), Burst::ends), Fault::late);
  EXPECT_EQ(enb.transmit(time + 60'000 * kSubframe, in(signal), Burst::ends), Fault::none);
  EXPECT_EQ(enb.counters().late, 1);

  const int64_t overflows = enb.counters().overflows;
  sleep_ms(20);
  const Reception reception = enb.receive(time, out(signal));
  EXPECT_EQ(reception.fault, Fault::overflow);
  EXPECT_GE(reception.next, time + 19 * kSubframe);
  EXPECT_EQ(enb.counters().overflows, overflows + 1);
}

}  // namespace
}  // namespace ebb::radio
