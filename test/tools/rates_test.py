"""`ebb rates`."""
import json

from command import CommandTest


class Rates(CommandTest):
    def test_every_control_channel_fails_in_noise_and_works_without(self) -> None:
        rows = json.loads(self.output("rates", "epdcch", "--trials", "20", "--json"))
        self.assertEqual({row["Control"] for row in rows}, {"PDCCH", "distributed", "localized"})
        for row in rows:
            if row["Channel"] == "AWGN":
                self.assertEqual(row["12 dB"], 0, row)
            if row["Level"] == "1":
                self.assertEqual(row["-9 dB"], 1, row)

    def test_a_table_is_markdown_and_repeats(self) -> None:
        table = self.output("rates", "overlay", "--trials", "5")
        self.assertEqual(table, self.output("rates", "overlay", "--trials", "5"))
        self.assertEqual({line.count("|") for line in table.splitlines()}, {14})
        self.assertIn("| EVA | 3 dB | 6 |", table)

    def test_an_unknown_study_lists_the_known_ones(self) -> None:
        self.assertIn("epdcch, overlay", self.refusal("rates", "pdsch"))
