"""`ebb conformance`, and the uplink half of `ebb decode`."""
import json
import unittest

from command import ROOT, CommandTest

VECTORS = ROOT.parent / "shared" / "vectors"
PUSCH = VECTORS / "pusch-01" / "case.yaml"
PRACH = VECTORS / "prach-02" / "case.yaml"
QUICK = ("conformance", "--filter", "FORMAT 4 missed awgn", "--effort", "0.03")


class Conformance(CommandTest):
    def test_json_does_not_depend_on_threads(self) -> None:
        text = self.output(*QUICK, "--json", "--threads", "1")
        self.assertEqual(text, self.output(*QUICK, "--json", "--threads", "2"))
        rows = json.loads(text)["rows"]
        self.assertEqual([row["name"][-6:] for row in rows], ["10 MHz", "20 MHz"])
        for row in rows:
            self.assertEqual((row["required_snr_db"], row["trials"], row["pass"]), (-7.2, 120, True))
            self.assertAlmostEqual(row["margin_db"], row["required_snr_db"] - row["snr_db"], delta=0.11)

    def test_table(self) -> None:
        text = self.output("conformance", "--filter", "false cqi 10 MHz", "--effort", "0.01")
        self.assertRegex(text, r"8\.3\.8 PUCCH 2 false CQI 10 MHz .* <10% .* 80  pass\n1 passed, 0 failed\n")

    def test_a_filter_that_matches_nothing(self) -> None:
        self.assertIn('holds "PDSCH"', self.refusal("conformance", "--filter", "PDSCH"))


@unittest.skipUnless(VECTORS.is_dir(), "no recordings")
class DecodeUplink(CommandTest):
    def test_a_wrong_rnti_fails_the_crc(self) -> None:
        line = json.loads(self.output("decode", PUSCH, "--set", "receive.0.rnti=7"))
        self.assertEqual((line["detected"], line["crc"], "data" in line), (True, False, False))

    def test_an_entry_that_cannot_be_received(self) -> None:
        self.assertIn("within the recording", self.refusal("decode", PUSCH, "--set", "receive.0.tti=1452"))
        message = self.refusal("decode", PRACH, "--set", "cell.prach.config_index=1")
        self.assertIn("no PRACH opportunity", message)
