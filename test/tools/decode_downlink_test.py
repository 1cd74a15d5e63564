"""`ebb decode` on downlink recordings that are not as tidy as the reference ones."""
import array
import cmath
import json
import math
import random
import unittest
from pathlib import Path
from typing import Any

from command import ROOT, CommandTest, ebb

VECTORS = ROOT.parent / "shared" / "vectors"
NARROW = VECTORS / "downlink-08"  # One frame of 1.4 MHz TDD.
RATE = 1_920_000


def read_samples(case: Path) -> list[complex]:
    parts = array.array("h", (case / "iq.sigmf-data").read_bytes())
    return [complex(real, imaginary) for real, imaginary in zip(parts[::2], parts[1::2])]


def resample(samples: list[complex], ratio: float) -> list[complex]:
    """By a Hann-windowed sinc of 16 taps."""
    padded = [0j] * 8 + samples + [0j] * 9
    result = []
    for n in range(int(len(samples) * ratio)):
        whole, fraction = divmod(n / ratio, 1)
        total = 0j
        for tap in range(-7, 9):
            angle = math.pi * (tap - fraction)
            sinc = math.sin(angle) / angle if angle else 1
            total += padded[int(whole) + 8 + tap] * sinc * (1 + math.cos(angle / 8)) / 2
        result.append(total)
    return result


def lines(text: str) -> list[dict[str, Any]]:
    return [json.loads(line) for line in text.splitlines()]


def blocks(text: str) -> list[tuple[int, str]]:
    return [(line["tti"], line["data"]) for line in lines(text) if line.get("crc")]


class RecordingTest(CommandTest):
    def case(self, samples: list[complex], rate: float, text: str) -> Path:
        parts = array.array("f", [part for sample in samples for part in (sample.real, sample.imag)])
        self.file("iq.sigmf-data", parts.tobytes())
        metadata = {"global": {"core:datatype": "cf32_le", "core:sample_rate": rate}}
        self.file("iq.sigmf-meta", json.dumps(metadata))
        return self.file("case.yaml", text)


class NoCell(RecordingTest):
    def test_noise_silence_and_nan_are_refused(self) -> None:
        dice = random.Random(1)
        noise = [complex(dice.gauss(0, 1), dice.gauss(0, 1)) for _ in range(40_000)]
        for samples in (noise, noise[:100], [0j] * 40_000, [complex(math.nan)] * 9 + noise):
            case = self.case(samples, RATE, "{link: downlink, recording: iq.sigmf-meta}")
            self.assertIn("no cell found", self.refusal("decode", case))


class OwnCell(CommandTest):
    def test_every_assignment_of_an_adaptive_cell_is_found(self) -> None:
        cell = "tdd: {config: 0}, eimta: {dl_reference: 5, period_ms: 20, pattern: [0, 2, 5, 1]}"
        ue = "transmission_mode: 3, traffic: {dl: full, ul: none}"
        text = f"{{cells: [{{bandwidth_mhz: 3, ports: 2, {cell}}}], ues: [{{{ue}}}]}}"
        settings = self.file("cell.yaml", text)
        trace = self.folder / "trace.jsonl"
        self.output("sim", settings, "--subframes", "200", "--record", self.folder / "air", "--trace", trace)
        sent = [line for line in lines(trace.read_text()) if line["ev"] == "pdsch" and line["tti"] < 190]
        self.assertTrue(any(line["tti"] % 10 == 3 for line in sent), "a flexible subframe is used")

        ue = f"rnti: {sent[0]['rnti']}, transmission_mode: 3"
        case = self.file("case.yaml", f"{{link: downlink, recording: air-dl, cell: {{{cell}}}, ue: {{{ue}}}}}")
        printed = [line for line in lines(self.output("decode", case))[1:] if line["tti"] < 190]
        assignments = [line for line in printed if line.get("format") in ("1A", "2A")]
        self.assertEqual(
            [(line["tti"], line["cce"], line["level"]) for line in assignments],
            [(line["tti"], line["cce"], line["level"]) for line in sent],
        )
        self.assertEqual({line["tti"] for line in printed if line.get("crc")}, {line["tti"] for line in sent})
        self.assertNotIn(False, [line.get("crc") for line in printed])
        self.assertEqual({line["config"] for line in printed if "config" in line}, {0, 1, 2, 5})


@unittest.skipUnless(VECTORS.is_dir(), f"{VECTORS} is absent")
class ReferenceCell(RecordingTest):
    def setUp(self) -> None:
        super().setUp()
        self.frame = read_samples(NARROW)
        self.text = (NARROW / "case.yaml").read_text()
        self.sent = blocks((NARROW / "expected.jsonl").read_text())

    def test_a_recording_may_start_anywhere(self) -> None:
        # The frame's second half goes in front of it, where it reads as the frame before.
        for start in (9_000, 12_345, 19_199):
            with self.subTest(start):
                printed = self.output("decode", self.case(self.frame[start:] + self.frame, RATE, self.text))
                self.assertAlmostEqual(lines(printed)[0]["start_us"], (19_200 - start) / 1.92, delta=0.1)
                earlier = [(tti - 10, data) for tti, data in self.sent if tti % 10 * 1920 >= start]
                self.assertEqual(blocks(printed), earlier + self.sent)

    def test_a_frequency_offset_at_another_rate(self) -> None:
        rate = 2_500_000
        samples = resample([0j] * 333 + self.frame + [0j] * 50, rate / RATE)
        for offset in (-41_000, 18_700):
            with self.subTest(offset):
                shifted = [x * cmath.exp(2j * math.pi * offset * n / rate) for n, x in enumerate(samples)]
                printed = self.output("decode", self.case(shifted, rate, self.text))
                self.assertAlmostEqual(lines(printed)[0]["frequency_offset_hz"], offset, delta=20)
                self.assertEqual(blocks(printed), self.sent)

    def test_a_recording_narrower_than_the_cell_gives_its_mib_and_says_so(self) -> None:
        wide = read_samples(VECTORS / "downlink-04")  # 3 MHz at 3.84 MHz.
        halved = [(a + 2 * b + c) / 4 for a, b, c in zip([0j] + wide[1::2], wide[::2], wide[1::2])]
        run = ebb("decode", self.case(halved, RATE, self.text))
        self.assertEqual(run.returncode, 2)
        self.assertEqual([(line["pci"], line["prbs"]) for line in lines(run.stdout)], [(323, 15)])
        self.assertIn("only the middle of the cell's 15 PRBs", run.stderr)

    def test_a_case_that_contradicts_the_cell_is_refused(self) -> None:
        for name, setting, cause in (
            ("downlink-08", "ue.transmission_mode=3", "needs two ports"),
            ("downlink-09", "cell.tdd.special_subframe=9", "no special subframe 9"),
        ):
            run = ebb("decode", VECTORS / name / "case.yaml", "--set", setting)
            self.assertEqual(run.returncode, 2)
            self.assertIn(cause, run.stderr)

    def test_a_phich_that_does_not_exist_is_named(self) -> None:
        run = ebb("decode", NARROW / "case.yaml", "--set", "receive.0.group=9")
        self.assertEqual(run.returncode, 0)
        self.assertIn("tti 5161 has no PHICH of group 9", run.stderr)
