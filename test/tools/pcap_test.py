"""`--pcap`, as tshark reads it with no settings."""
import json
import os
import signal
import subprocess
from collections import Counter
from pathlib import Path

from command import CELLS, EBB, CommandTest, ebb

CELL = """
sim: {first_sfn: 1010}
cells:
  - {earfcn: 38000, bandwidth_mhz: 5, ports: 2, tdd: {config: 1}}
  - {earfcn: 39150, bandwidth_mhz: 5, ports: 2, tdd: {config: 1}, pci: 2}
ues:
  - {carriers: [0, 1], ack_mode: format3, transmission_mode: 3, traffic: {dl: full, ul: full}}
  - {channel: {model: epa, snr_db: 6}, traffic: {dl: full, ul: full}}
"""
DIRECTIONS = {"pusch": "0", "pdsch": "1"}


class Pcap(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.cell = self.file("cell.yaml", CELL)
        self.pcap = self.folder / "cell.pcap"

    def read(self, *fields: str, where: str = "") -> list[tuple[str, ...]]:
        columns = [word for field in fields for word in ("-e", field)]
        run = subprocess.run(["tshark", "-r", self.pcap, "-Y", where, "-T", "fields", *columns], text=True,
                             capture_output=True, env={"HOME": str(self.folder), "PATH": os.environ["PATH"]})
        self.assertEqual(run.returncode, 0, run.stderr)
        return [tuple(line.split("\t")) for line in run.stdout.splitlines()]

    def simulate(self, cell: Path, *arguments: str | Path) -> None:
        self.output("sim", cell, "--phy", "model", "--pcap", self.pcap, *arguments)

    def test_it_holds_what_the_trace_does_in_the_order_of_the_air(self) -> None:
        trace = self.folder / "trace.jsonl"
        self.simulate(self.cell, "--subframes", "600", "--trace", trace)
        events = [json.loads(line) for line in trace.read_text().splitlines()]
        frames = self.read("frame.time_epoch", "mac-lte.sfn", "mac-lte.subframe", "mac-lte.radio-type",
                           "mac-lte.direction", "mac-lte.carrier-id", "mac-lte.ueid", "mac-lte.retx-count",
                           where="mac-lte.rnti-type == 3")
        times = [round(1000 * float(frame[0])) for frame in frames]
        self.assertEqual(times, sorted(times))
        blocks: Counter[tuple[str, int, int, int]] = Counter()
        retransmissions: dict[tuple[str, int, int, int], int] = {}
        for tti, (_, sfn, subframe, radio, direction, carrier, ue, retx) in zip(times, frames):
            self.assertEqual((int(sfn), int(subframe), radio), (tti // 10 % 1024, tti % 10, "2"))
            key = (direction, tti, int(carrier or 0), int(ue))
            blocks[key] += 1
            retransmissions[key] = max(retransmissions.get(key, 0), int(retx or 0))
        self.assertEqual(retransmissions, {
            (DIRECTIONS[event["ev"]], event["tti"], event["cc"], event["rnti"]): event["retx"]
            for event in events if event["ev"] == "pdsch" or event.get("crc")})
        self.assertEqual({key[0] for key, count in retransmissions.items() if count > 0}, {"0", "1"})
        self.assertEqual({key[2] for key in blocks}, {0, 1})
        self.assertEqual(max(blocks.values()), 2)

    def test_every_kind_of_frame_is_dissected_and_none_is_malformed(self) -> None:
        self.simulate(CELLS / "voice.yaml", "--subframes", "1000", "--set", "cells.0.earfcn=300",
                      "--set", "ues.1.presence.wait_for_page=true")
        self.assertEqual(self.read("frame.number", where="_ws.malformed || _ws.expert.severity == error"), [])
        frames = self.read("mac-lte.radio-type", "mac-lte.rnti-type", "_ws.col.Protocol", "_ws.col.Info")
        self.assertEqual({frame[0] for frame in frames}, {"1"})
        self.assertLessEqual(set("12345"), {frame[1] for frame in frames})
        text = " ".join(" ".join(frame[2:]) for frame in frames)
        for name in ("SystemInformationBlockType1", "SIB2", "PCCH", "Preamble", "RAR", "UL_CCCH", "DL_CCCH"):
            self.assertTrue(name in text, name)

    def test_a_live_cell_writes_one(self) -> None:
        summary = json.loads(self.output(
            "run", self.file("empty.yaml", "cells: [{bandwidth_mhz: 1.4}]\nradio: {driver: file}"), "--json",
            "--set", f"radio.file.tx={self.folder / 'air'}", "--seconds", "0.2", "--pcap", self.pcap))
        self.assertEqual(summary["dropped_pcap_frames"], 0)
        sib1s = self.read("frame.number", where="lte-rrc.systemInformationBlockType1_element")
        self.assertGreaterEqual(len(sib1s), 9)

    def test_a_bad_file_is_a_clear_error(self) -> None:
        for command in ("sim", "run"):
            self.assertIn("would overwrite", self.refusal(command, self.cell, "--pcap", self.cell))
            self.assertIn("--pcap", self.refusal(command, self.cell, "--pcap", self.folder / "none" / "c.pcap"))
            both = self.refusal(command, self.cell, "--pcap", self.pcap, "--trace", self.pcap)
            self.assertIn("--trace", both)
        self.assertEqual(self.cell.read_text(), CELL)
        run = ebb("sim", self.cell, "--phy", "model", "--subframes", "100", "--json", "--pcap", "/dev/full")
        self.assertEqual((run.returncode, json.loads(run.stdout)["subframes"]), (1, 100))
        self.assertIn("cannot write the capture /dev/full: No space left", run.stderr)

    def test_it_is_whole_after_an_interrupt(self) -> None:
        command = [EBB, "sim", self.cell, "--seconds", "1000", "--json", "--pcap", self.pcap, "--phy", "model"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr is not None
            process.stderr.readline()
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
        self.assertEqual(process.returncode, 0)
        last_ms = 1000 * float(self.read("frame.time_epoch")[-1][0])
        self.assertAlmostEqual(last_ms, 10100 + json.loads(output)["subframes"], delta=5)
