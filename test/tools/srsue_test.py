"""ebb against a UE that it shares no code with. docs/interop.md says how to run this."""
import json
import os
import signal
import subprocess
import sys
import time
import unittest

from command import EBB, CommandTest
from srsue import IMSI, NETWORK, Lab

SRSUE = os.environ.get("EBB_SRSUE")
SRSUE_TDD = os.environ.get("EBB_SRSUE_TDD", SRSUE)
FDD = {"earfcn": 3350, "bandwidth_mhz": 5}


def tdd(config):
    return {"earfcn": 38000, "bandwidth_mhz": 5, "tdd": {"config": config, "special_subframe": 7}}


@unittest.skipUnless(SRSUE, "EBB_SRSUE names no srsUE binary")
@unittest.skipUnless(os.geteuid() == 0, "network namespaces need root")
class SrsueTest(CommandTest):
    def mac_rate(self, cell, direction):
        """What the cell gives a backlogged software UE of srsUE's kind, in Mb/s."""
        ue = {"release": 8, "category": 4, "ack_mode": "bundling", "channel": {"snr_db": 40},
              "traffic": {"dl": "none", "ul": "none", direction: "full"}}
        file = self.file("rate.yaml", json.dumps({"cells": [cell], "ues": [ue]}))
        return json.loads(self.output("sim", file, "--seconds", "10", "--phy", "model", "--json"))[
            f"{direction}_mbps"]

    def carry_traffic(self, cell, binary, **sections):
        lab = Lab(self, cell, **sections)
        ue, _ = lab.attach(binary)
        self.assertEqual(lab.ping(lab.handset, NETWORK, 100), 100)
        for direction in ("dl", "ul"):
            rate, most = lab.iperf(direction == "dl", 4), self.mac_rate(cell, direction)
            print(f"\n{direction}: {rate:.2f} of {most:.2f} Mb/s, {rate / most:.0%}", end=" ", file=sys.stderr)
            self.assertTrue(0.8 * most < rate < 1.05 * most, direction)
        ue.stop()
        summary = lab.summary()
        self.assertEqual([(ue["imsi"], ue["connections"]) for ue in summary["ues"]], [(IMSI, 1)])
        self.assertEqual(summary["rrc"]["messages_discarded"], 0)
        return lab, summary

    def packets(self, lab, display_filter):
        return subprocess.run(["tshark", "-r", lab.capture, "-Y", display_filter], capture_output=True,
                              text=True, check=True).stdout.splitlines()

    def test_fdd(self):
        lab, _ = self.carry_traffic(FDD, SRSUE)
        self.assertEqual(len(self.packets(lab, "nas_eps.nas_msg_emm_type == 0x43")), 1, "Attach Complete")
        self.assertEqual(self.packets(lab, "_ws.malformed"), [])

    def test_ciphering(self):
        self.carry_traffic(FDD, SRSUE, core={"ciphering": "eea2"})

    def test_unacknowledged_mode(self):
        self.carry_traffic(FDD, SRSUE, rrc={"rlc": "um"})

    def test_tdd_1(self):
        self.carry_traffic(tdd(1), SRSUE_TDD)

    def test_tdd_2(self):
        self.carry_traffic(tdd(2), SRSUE_TDD)

    def test_legacy_ue_keeps_its_traffic_while_the_pattern_changes(self):
        cell = {**tdd(1), "eimta": {"dl_reference": 2, "period_ms": 40, "pattern": [1, 2]}}
        _, summary = self.carry_traffic(cell, SRSUE_TDD)
        self.assertGreater(summary["pattern_changes"], summary["subframes"] / 50)
        self.assertFalse(summary["ues"][0]["adaptive"])

    def test_cell_is_shared_with_a_software_ue_that_moves_the_pattern(self):
        files = {"files_per_s": 2, "file_kb": 100}
        lab = Lab(self, {**tdd(1), "eimta": {"dl_reference": 2}}, ues=[{"traffic": {"dl": files, "ul": files}}])
        lab.start(lab.network, "software", EBB, "ue", lab.file)
        lab.attach(SRSUE_TDD)
        self.assertEqual(lab.ping(lab.handset, NETWORK, 100), 100)
        summary = lab.summary()
        kinds = [(ue["adaptive"], ue["connections"]) for ue in summary["ues"]]
        self.assertEqual(kinds, [(True, 1), (False, 1)])
        self.assertGreater(summary["pattern_changes"], 10)

    def two_layers(self, mode):
        lab = Lab(self, {**FDD, "ports": 2}, rrc={"transmission_mode": mode})
        lab.attach(SRSUE)
        self.assertGreater(lab.iperf(True, 2), 1.6 * self.mac_rate(FDD, "dl"))

    def test_transmission_mode_3(self):
        self.two_layers(3)

    def test_transmission_mode_4(self):
        self.two_layers(4)

    def test_higher_modulations_go_to_a_ue_that_has_them(self):
        lab = Lab(self, FDD)
        lab.attach(SRSUE, "--rrc.release=12", "--rrc.ue_category=11", "--rrc.ue_category_dl=11",
                   "--rrc.ue_category_ul=5")
        for direction in ("dl", "ul"):
            self.assertGreater(lab.iperf(direction == "dl", 2), 1.2 * self.mac_rate(FDD, direction))

    def idle_and_back(self, cell, binary):
        lab = Lab(self, cell, rrc={"inactivity_ms": 1000})
        ue, address = lab.attach(binary)
        ue.expect("RRC IDLE")
        self.assertEqual(lab.ping(lab.network, address, 1), 1)
        ue.expect("RRC IDLE", 2)
        self.assertEqual(lab.ping(lab.handset, NETWORK, 1), 1)
        core = lab.summary()["core"]
        self.assertEqual((core["attaches"], core["service_requests"]), (1, 2))
        self.assertGreater(core["pages"], 0)

    def test_idle_ue_is_paged_in_fdd(self):
        self.idle_and_back(FDD, SRSUE)

    def test_idle_ue_is_paged_in_tdd(self):
        self.idle_and_back(tdd(1), SRSUE_TDD)

    def test_twenty_attaches_leave_nothing_behind(self):
        lab = Lab(self, FDD)
        for i in range(20):
            ue, _ = lab.attach(SRSUE)
            self.assertEqual(lab.ping(lab.handset, NETWORK, 1), 1, i)
            # Every fourth vanishes with no detach.
            ue.stop(signal.SIGKILL if i % 4 == 0 else signal.SIGINT)
        lab.enb.expect(r"\bdetached\b", 15)
        time.sleep(4)
        summary = lab.summary()
        core = summary["core"]
        self.assertEqual(core["attaches"], 20)
        left = [core[key] for key in ("attached", "connections", "addresses_leased", "packets_held")]
        self.assertEqual([*left, summary["rrc"]["connections"], summary["access"]["ues"]], [0] * 6)

    def test_wrong_key_is_rejected(self):
        lab = Lab(self, FDD)
        ue = lab.start_ue(SRSUE, k="0" * 32)
        ue.expect("RRC IDLE")
        summary = lab.summary()
        self.assertNotIn("attach successful", ue.text())
        self.assertGreater(summary["core"]["refusals"]["wrong_key"], 0)
        self.assertEqual((summary["core"]["attaches"], summary["rrc"]["reconfigurations"]), (0, 0))
