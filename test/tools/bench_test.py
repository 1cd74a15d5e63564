"""`ebb bench` runs and checks every workload. No test judges a time."""
import json

from command import CommandTest


class Bench(CommandTest):
    def test_every_workload_gets_its_results_right(self) -> None:
        workloads = json.loads(self.output("bench", "--json", "--repetitions", "3"))["workloads"]
        names = {workload["name"] for workload in workloads}
        self.assertLessEqual({"turbo_decode", "downlink_subframe", "control_region", "pusch_peak", "pusch_edge",
                              "pucch_32", "prach", "scheduler_32"}, names)
        for workload in workloads:
            self.assertTrue(0 < workload["min_us"] <= workload["median_us"] <= workload["p99_us"], workload)

    def test_the_filter_picks_by_name(self) -> None:
        rows = self.output("bench", "--filter", "turbo", "--repetitions", "1").splitlines()[3:]
        self.assertEqual([row.split()[0] for row in rows], ["turbo_decode"])
        self.assertIn("pusch_peak", self.refusal("bench", "--filter", "pdsch"))
