"""`ebb explain`. Expected values are typed from the tables of TS 36.211 and TS 36.213."""
import json

from command import CELLS, CommandTest

# TS 36.211 Table 4.2-2.
FRAMES = ["DSUUUDSUUU", "DSUUDDSUUD", "DSUDDDSUDD", "DSUUUDDDDD", "DSUUDDDDDD", "DSUDDDDDDD", "DSUUUDSUUD"]
# TS 36.213 Table 10.1.3.1-1.
ASSOCIATION = [
    {2: {6}, 4: {4}, 7: {6}, 9: {4}},
    {2: {7, 6}, 3: {4}, 7: {7, 6}, 8: {4}},
    {2: {8, 7, 4, 6}, 7: {8, 7, 4, 6}},
    {2: {7, 6, 11}, 3: {6, 5}, 4: {5, 4}},
    {2: {12, 8, 7, 11}, 3: {6, 5, 4, 7}},
    {2: {13, 12, 9, 8, 7, 5, 4, 11, 6}},
    {2: {7}, 3: {7}, 4: {5}, 7: {7}, 8: {7}},
]
# Table 8-2, by the DCI's subframe.
GRANT = [{0: 4, 1: 6, 5: 4, 6: 6}, {1: 6, 4: 4, 6: 6, 9: 4}, {3: 4, 8: 4}, {0: 4, 8: 4, 9: 4}, {8: 4, 9: 4},
         {8: 4}, {0: 7, 1: 7, 5: 7, 6: 7, 9: 5}]
# Table 9.1.2-1.
PHICH = [{2: 4, 3: 7, 4: 6, 7: 4, 8: 7, 9: 6}, {2: 4, 3: 6, 7: 4, 8: 6}, {2: 6, 7: 6}, {2: 6, 3: 6, 4: 6},
         {2: 6, 3: 6}, {2: 6}, {2: 4, 3: 6, 4: 6, 7: 4, 8: 7}]
# Tables 7-1 and 8-1.
PROCESSES = [(4, 7), (7, 4), (10, 2), (9, 3), (12, 2), (15, 1), (6, 6)]


def windows(kind, carrier=0, use=None):
    """Each uplink subframe's k, of those with that use of the PUCCH if one is named."""
    found = {}
    for ack in kind["harq_ack"]["subframes"]:
        for one in ack["acknowledges"]:
            if one["cc"] == carrier and use in (None, one["first_dci"][0]["use"]):
                found.setdefault(ack["subframe"], set()).add(one["k"])
    return found


def entry(kind, uplink, k):
    ack = next(ack for ack in kind["harq_ack"]["subframes"] if ack["subframe"] == uplink)
    return next(one for one in ack["acknowledges"] if one["k"] == k)


def by_subframe(table):
    return {row["subframe"]: row for row in table["subframes"]}


class Explain(CommandTest):
    def explain(self, yaml, *settings):
        changes = [word for setting in settings for word in ("--set", setting)]
        return json.loads(self.output("explain", self.file("cell.yaml", yaml), "--json", *changes))

    def test_each_configuration_has_the_standards_timing(self):
        for config in range(7):
            with self.subTest(config):
                told = self.explain("cells: [{}]", f"cells.0.tdd.config={config}")
                self.assertEqual(told["cells"][0]["patterns"],
                                 [{"config": config, "subframes": FRAMES[config]}])
                self.assertEqual([kind["release"] for kind in told["kinds"]], [8, 12])
                for kind in told["kinds"]:
                    carrier = kind["carriers"][0]
                    puschs = carrier["pusch"]["subframes"]
                    self.assertEqual(windows(kind), ASSOCIATION[config])
                    self.assertEqual({one["subframe"]: one["phich"]["k"] for one in puschs}, PHICH[config])
                    self.assertEqual({grant["subframe"]: grant["k"] for pusch in puschs
                                      for grant in pusch["grants"] if grant["ul_index"] != 0b01}, GRANT[config])
                    self.assertEqual((carrier["dl_processes"], carrier["ul_processes"]), PROCESSES[config])
                    self.assertEqual({field["meaning"] for field in carrier["dci0"]["subframes"]},
                                     {"ul_dai" if config else "ul_index"})

    def test_the_ul_index_and_the_second_phich_groups_of_configuration_0(self):
        told = self.explain("cells: [{bandwidth_mhz: 10, tdd: {config: 0}, phich: {ng: 1}}]")
        # TS 36.211 Table 6.9-1, times ⌈50 / 8⌉.
        self.assertEqual(told["cells"][0]["phich_groups"], [14, 7, 0, 0, 0, 14, 7, 0, 0, 0])
        carrier = told["kinds"][0]["carriers"][0]
        # TS 36.213 §8.0: the low bit grants n + 7. §9.1.2: I_PHICH is 1 for subframes 4 and 9.
        self.assertEqual({n: field["grants"] for n, field in by_subframe(carrier["dci0"]).items()},
                         {0: [[], [7], [4], [4, 7]], 1: [[], [8], [7], [7, 8]],
                          5: [[], [2], [9], [9, 2]], 6: [[], [3], [2], [2, 3]]})
        self.assertEqual([n for n, pusch in by_subframe(carrier["pusch"]).items() if pusch["phich"]["i_phich"]],
                         [4, 9])

    def test_fdd(self):
        kind = self.explain("cells: [{duplex: fdd, bandwidth_mhz: 5, pucch: {n1_an: 20}}]")["kinds"][0]
        self.assertEqual(windows(kind), {n: {4} for n in range(10)})
        # n_CCE + N_PUCCH^(1), where three symbols of 25 PRBs hold 21 CCEs.
        self.assertEqual(entry(kind, 0, 4)["first_dci"], [{"use": "cces", "resources": [[20, 40]]}])
        carrier = kind["carriers"][0]
        self.assertEqual({(pusch["grants"][0]["k"], pusch["phich"]["k"], pusch["retransmission"]["k"])
                          for pusch in carrier["pusch"]["subframes"]}, {(4, 4, 8)})
        self.assertEqual({field["meaning"] for field in carrier["dci0"]["subframes"]}, {"absent"})

    def test_eimta_has_two_timings_and_two_regions(self):
        told = self.explain("""
            cells: [{bandwidth_mhz: 5, eimta: {dl_reference: 2}, pucch: {n1_an: 10, nka_an: 100}}]""")
        self.assertEqual([pattern["config"] for pattern in told["cells"][0]["patterns"]], [1, 2])
        self.assertEqual(told["cells"][0]["flexible_subframes"], [3, 8])
        legacy, adaptive = told["kinds"]
        self.assertEqual((windows(legacy), windows(adaptive)), (ASSOCIATION[1], ASSOCIATION[2]))
        self.assertEqual(adaptive["carriers"][0]["ul_reference"], 1)
        # Table 10.1.3.1-1A.
        self.assertEqual(windows(adaptive, use="flexible_cces"), {2: {8, 4}, 7: {8, 4}})
        # §10.1.3.1: (M - m - 1) N_c + m N_c+1 + n_CCE, with M = 2, m = 0, and N_c = 0, 5, 13 and 22.
        for kind, k, first in ((legacy, 7, 10), (adaptive, 7, 10), (adaptive, 8, 100)):
            runs = entry(kind, 2, k)["first_dci"][0]["resources"]
            self.assertEqual([[a - first, b - first] for a, b in runs], [[0, 4], [10, 17], [26, 33]])
        fields = by_subframe(adaptive["carriers"][0]["dci0"])
        self.assertEqual({n: field["counts"] for n, field in fields.items()},
                         {1: [9, 0, 1, 3], 4: [], 6: [4, 5, 6, 8], 9: []})

    def test_an_epdcch_set_steps_by_its_ecces(self):
        told = self.explain("cells: [{epdcch: {sets: [{prbs: [1, 2], pucch_offset: 200}]}}]")
        kind = told["kinds"][1]
        self.assertEqual([entry(kind, 2, k)["first_dci"][1]["resources"] for k in (7, 6)],
                         [[[200, 207]], [[208, 211]]])

    def test_aggregation_has_reference_configurations(self):
        own, crossed = self.explain("""
            cells: [{tdd: {config: 2}}, {tdd: {config: 3}}]
            ues: [{count: 2, carriers: [0, 1]}, {carriers: [0, 1], cross_carrier: true}, {carriers: [0, 1]}]
            """)["kinds"]
        self.assertEqual((own["ues"], crossed["ues"]), ([0, 1, 3], [2]))
        # Tables 10.2-1 and 8-0A, for the pair (2, 3). K_c lacks what is uplink on the secondary (§10.2).
        self.assertEqual([(kind["carriers"][1]["dl_reference"], kind["carriers"][1]["ul_reference"])
                          for kind in (own, crossed)], [(5, 3), (2, 3)])
        self.assertEqual(windows(own, 1), {2: ASSOCIATION[5][2] - {9, 8}})
        self.assertEqual(by_subframe(own["harq_ack"])[2]["full_window"],
                         {"format": "3", "channels": 1, "prbs": 1, "pucch_bits": 11, "pusch_bits": 11})
        # The primary has PHICHs in subframes 3 and 8 alone (TS 36.211 Table 6.9-1).
        self.assertEqual([(pusch["phich"]["subframe"], pusch["phich"]["channel"])
                          for pusch in crossed["carriers"][1]["pusch"]["subframes"]],
                         [(8, "phich"), (9, None), (0, None)])

    def test_extensions_change_only_the_ues_that_use_them(self):
        def meanings(name):
            kinds = self.explain((CELLS / "extensions" / f"{name}.yaml").read_text())["kinds"]
            return [[(field["subframe"], field["cyclic_shift"], field["meaning"])
                     for field in kind["carriers"][0]["dci0"]["subframes"]] for kind in kinds]

        extended, standard, legacy = meanings("ul_dai_in_config0")
        self.assertEqual(standard, legacy)
        self.assertEqual([field for field in extended if field[2] == "ul_dai"],
                         [(5, "odd", "ul_dai"), (6, "odd", "ul_dai")])
        extended, standard, _ = meanings("idle_ul_dai")
        self.assertEqual([field[0] for field in extended if field[2] == "tpc"], [4, 9])
        self.assertEqual({field[2] for field in standard}, {"ul_dai"})

    def test_the_map_follows_the_pucch_settings(self):
        told = self.explain("""
            cells: [{bandwidth_mhz: 10, duplex: fdd, pucch: {delta_shift: 2, n_rb_cqi: 2, n1_an: 18}}]""")
        regions = {region["use"]: region for region in told["pucch"]["regions"]}
        # TS 36.211 §5.4.3: 18 resources a PRB, from pair N_RB^(2) on. Three symbols hold 43 CCEs.
        self.assertEqual([regions["cces"][key] for key in ("resources", "pairs", "prbs")],
                         [[[18, 60]], [[3, 5]], [[1, 2], [47, 48]]])
        self.assertEqual((regions["csi"]["prbs"], regions["scheduling_requests"]["pairs"]),
                         ([[0, 0], [49, 49]], [[2, 2]]))

    def test_a_running_cell_keeps_to_its_explanation(self):
        cell, trace = CELLS / "soak" / "extensions.yaml", self.folder / "trace.jsonl"
        told = json.loads(self.output("explain", cell, "--json"))
        self.output("sim", cell, "--phy", "model", "--seconds", "5", "--trace", trace)
        events = [json.loads(line) for line in trace.read_text().splitlines()]
        acks = {(one["cc"], one["subframe"], one["k"]) for kind in told["kinds"]
                for ack in kind["harq_ack"]["subframes"] for one in ack["acknowledges"]}
        self.assertLessEqual({(event["cc"], event["tti"] % 10, event["ack_tti"] - event["tti"])
                              for event in events if event["ev"] == "pdsch"}, acks)
        mapped = {(region["format"], n, resource) for region in told["pucch"]["regions"]
                  for n in region["subframes"]
                  for first, last in region["resources"] for resource in range(first, last + 1)}
        moved = {event["rnti"] for event in events if event.get("aro")}
        sent = {(int(event["format"][0]), event["tti"] % 10, event["resource"])
                for event in events if event["ev"] == "pucch" and event["rnti"] not in moved}
        self.assertEqual({use[0] for use in sent}, {1, 2, 3})
        self.assertEqual(sent - mapped, set())

    def test_the_manual_shows_what_is_printed(self):
        page = (CELLS.parents[1] / "docs" / "explain.md").read_text(encoding="utf-8")
        shown = page.split("```text\n")[1].split("```")[0]
        text = self.output("explain", CELLS / "demo.yaml")
        for piece in shown.split("...\n"):
            self.assertIn(piece, text)

    def test_every_example_is_explained_with_its_clauses(self):
        for example in CELLS.rglob("*.yaml"):
            with self.subTest(example.name):
                self.assertRegex(self.output("explain", example),
                                 r"(?s)Frame  \[TS 36.211.*HARQ-ACK  \[TS 36.213.*PHICH.*DCI format 0.*PUCCH")
