"""What tools/study runs: for each table in docs/, its cells and what is read from their summaries."""
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Cell = dict[str, Any]  # A cell file.
Summary = dict[str, Any]
Measure = Callable[[Summary], str]


@dataclass
class Comparison:
    """One simulation a row."""
    heading: str
    rows: dict[str, Cell]
    columns: dict[str, Measure]
    seconds: float = 10
    phy: str = "model"


@dataclass
class Rates:
    """A table of `ebb rates`."""
    name: str
    trials: int


def value(key: str, digits: int = 2) -> Measure:
    return lambda summary: "none" if summary[key] is None else f"{summary[key]:.{digits}f}"


def per(counter: str, total: str, digits: int = 2) -> Measure:
    return lambda summary: f"{summary['counters'][counter] / max(1, summary['counters'][total]):.{digits}f}"


def percent(counter: str, total: str) -> Measure:
    return lambda summary: f"{100 * summary['counters'][counter] / max(1, summary['counters'][total]):.2f}%"


def each_second(counter: str) -> Measure:
    return lambda summary: f"{1000 * summary['counters'][counter] / summary['subframes']:.0f}"


def blocking(summary: Summary) -> str:
    blocked = summary["counters"]["blocked_dcis"]
    return f"{100 * blocked / max(1, blocked + summary['counters']['dcis']):.1f}%"


def csi_age(summary: Summary) -> str:
    return ", ".join("none" if age is None else f"{age:.1f}" for age in summary["counters"]["csi_age_ms"])


def mean_of_ues(key: str) -> Measure:
    def measure(summary: Summary) -> str:
        values = [ue[key] for ue in summary["ues"] if ue[key] is not None]
        return f"{sum(values) / max(1, len(values)):.1f}"
    return measure


def last_ue(key: str) -> Measure:
    return lambda summary: f"{summary['ues'][-1][key]:.2f}"


DL = {"DL Mb/s": value("dl_mbps")}
UL = {"UL Mb/s": value("ul_mbps")}
PUCCH = {"PUCCH PRBs": per("pucch_prbs", "uplink_subframes")}
BLOCKED = {"DCIs blocked": blocking}
ACK_ERRORS = {"HARQ-ACK errors": percent("ack_errors", "acks_sent")}
CSI_ERRORS = {"CSI errors": percent("csi_errors", "csi_reports")}
CODEBOOK = {"HARQ-ACK bits a PUSCH": per("pusch_ack_bits", "pusch_with_ack"),
            "Their resource elements": per("pusch_ack_elements", "pusch_with_ack", 1)}
FULL = {"dl": "full", "ul": "full"}


def carrier(config: int, reference: int | None = None, eimta: Cell | None = None, **more: Any) -> Cell:
    adaptive = {"eimta": {"dl_reference": reference, **(eimta or {})}} if reference else {}
    return {"bandwidth_mhz": 10, "tdd": {"config": config}, **adaptive, **more}


def extension(key: str, values: list[Any], cell: Cell) -> dict[str, Cell]:
    """The standard's way, and then each value."""
    rows = {"standard": cell}
    for choice in values:
        rows[f"`{choice}`".lower()] = {**cell, "extensions": {**cell.get("extensions", {}), key: choice}}
    return rows


def aggregating(configs: list[int], ports: int = 1, bandwidth_mhz: int = 10, **ue: Any) -> Cell:
    return {"cells": [carrier(config, ports=ports, bandwidth_mhz=bandwidth_mhz) for config in configs],
            "ues": [{"carriers": list(range(len(configs))), "ack_mode": "format3", **ue}]}


def eva(snr_db: float, doppler_hz: float = 5) -> Cell:
    return {"model": "eva", "snr_db": snr_db, "doppler_hz": doppler_hz}


def files(files_per_s: float, cell: Cell) -> Cell:
    flow = {"files_per_s": files_per_s / 4, "file_kb": 500}
    return {"cells": [cell], "ues": [{"count": 4, "traffic": {"dl": flow, "ul": flow}}]}


def quiet_flexible(subframe_sets: bool = True) -> Cell:
    """The neighbour is loud in the fixed downlink subframes only."""
    return {"neighbours": [{"pattern": 0, "enb_to_ue_db": 20, "ue_to_ue_db": 0}],
            "cells": [carrier(0, 2, {"pattern": 2, "subframe_sets": subframe_sets}, ports=2)],
            "ues": [{"count": 4, "transmission_mode": 2, "ack_mode": "format3", "channel": eva(25, 20)}]}


def missing_patterns(share: float) -> Cell:
    return {"cells": [carrier(0, 2, {"pattern": [2, 1], "period_ms": 40})],
            "ues": [{"count": 4, "ack_mode": "format3", "loss": {"eimta_dci": share}}]}


def chatter(sets: list[Cell], on_epdcch: int, ues: int = 64) -> Cell:
    ue = {"channel": eva(18),
          "traffic": {"dl": {"mbps": 0.08, "packet_bytes": 20}, "ul": {"mbps": 0.01, "packet_bytes": 20}}}
    return {"cells": [carrier(1, epdcch={"sets": sets}) if sets else carrier(1)],
            "ues": [{**ue, "count": on_epdcch, "control": "epdcch" if sets else "pdcch"},
                    {**ue, "count": ues - on_epdcch}]}


def peak(configs: list[int], **ue: Any) -> Cell:
    return aggregating(configs, bandwidth_mhz=20, channel={"snr_db": 35}, traffic=FULL, **ue)


def two_codewords(downlink: Any) -> Cell:
    return aggregating([1, 2], ports=2, count=4, transmission_mode=3, traffic={"dl": downlink, "ul": "full"})


def overlaid(**extensions: Any) -> Cell:
    cell = aggregating([1, 0], count=3, cross_carrier=True, traffic={"dl": "none", "ul": "full"},
                       channel=eva(15, 70))
    return {**cell, "ues": [*cell["ues"], {"release": 8, "channel": eva(10)}], "extensions": extensions}


# Half of the time the neighbour's downlink falls on subframes 3, 7 and 8, of which 7 carries HARQ-ACK.
CLASH = {"neighbours": [{"pattern": [1, 5], "random": True, "enb_to_enb_db": 20}],
         "cells": [carrier(1, 2, {"pattern": 1, "second_power_set": [3, 7, 8]})],
         "ues": [{"count": 4, "channel": eva(20), "traffic": FULL}]}
WIDE_SET = {"prbs": [0, 1, 16, 17, 32, 33, 48, 49]}
OTHER_SET = {"prbs": [2, 3, 18, 19, 30, 31, 46, 47]}
NARROW_SET = {"prbs": [0, 1, 48, 49]}
TIE_BREAKS = ["more_ecces", "more_candidates", "higher_levels", "lower_ecce", "higher_ecce", "lower_resource",
              "higher_resource", "lower_offset", "higher_offset", "second_set", "listen_to_both", "avoid"]
FILES = {"DL file Mb/s": value("dl_file_mbps", 1), "UL file Mb/s": value("ul_file_mbps", 1)}

STUDIES: dict[str, Comparison | Rates] = {
    "load": Comparison(
        "Files a second each way, and cell",
        {f"{load}, {name}": files(load, cell) for load in (0.25, 0.5, 1, 2, 3)
         for name, cell in (("static", carrier(1)), ("adaptive", carrier(0, 5)))},
        FILES, seconds=120),
    "period": Comparison(
        "Period, ms",
        {str(period): files(0.5, carrier(0, 5, {"period_ms": period})) for period in (10, 20, 40, 80)},
        FILES, seconds=120),
    "subframe_sets": Comparison("Subframe sets", {"one": quiet_flexible(False), "two": quiet_flexible()}, DL),

    "flexible_ack_resources": Comparison(
        "Resources",
        extension("flexible_ack_resources", ["stacked", "explicit"],
                  {"cells": [carrier(1, 4, {"pattern": 4})],
                   "ues": [{"count": 8, "traffic": {"dl": {"mbps": 1}, "ul": "full"}},
                           {"count": 2, "release": 8, "traffic": {"dl": {"mbps": 1}}}]}),
        PUCCH | UL | DL | BLOCKED),
    "ul_dai_in_config0": Comparison(
        "UL DAI",
        extension("ul_dai_in_config0", [True],
                  {"cells": [carrier(0, 5, {"pattern": [5, 0]})],
                   "ues": [{"count": 4, "channel": {"snr_db": 10},
                            "traffic": {"dl": {"mbps": 0.3}, "ul": "full"}}]}),
        CODEBOOK | UL),
    "idle_ul_dai": Comparison(
        "Idle field",
        extension("idle_ul_dai", ["zero", "tpc"],
                  {"cells": [carrier(1, 2, {"pattern": 1})], "mac": {"pusch_snr_db": 15},
                   "ues": [{"count": 4, "channel": {"model": "epa", "snr_db": 15, "doppler_hz": 10},
                            "traffic": FULL}]}),
        UL | ACK_ERRORS),
    "second_set_transmission_mode": Comparison(
        "Second set's mode", extension("second_set_transmission_mode", [3, 4], quiet_flexible()), DL),
    "second_set_modulation": Comparison(
        "Second set's modulation",
        extension("second_set_modulation", ["qam16", "qam64"],
                  quiet_flexible() | {"ues": [{"count": 4, "dl_qam256": True, "channel": {"snr_db": 32}}]}),
        DL),
    "joint_csi": Comparison(
        "Report", extension("joint_csi", ["centred", "upward"], quiet_flexible()),
        {"Age of each set's CQI, ms": csi_age} | PUCCH | DL),
    "uci_on_pusch": Comparison(
        "UCI on PUSCH", extension("uci_on_pusch", ["first_set", "fixed_subframes"], CLASH),
        ACK_ERRORS | CSI_ERRORS | DL | UL),
    "second_set_aperiodic_csi": Comparison(
        "Aperiodic CSI", extension("second_set_aperiodic_csi", ["boosted", "dropped"], CLASH),
        CSI_ERRORS | DL | UL),
    "wide_format3": Comparison(
        "Format 3",
        extension("wide_format3", ["alternating"],
                  aggregating([2, 2, 2, 2], ports=2, transmission_mode=3, channel=eva(20),
                              loss={"dl_block": 0.1}) | {"mac": {"dl_mcs": 10}}),
        DL | PUCCH | ACK_ERRORS, seconds=5),
    "format3_rates": Rates("format3", 2000),
    "pattern_ack": Comparison(
        "Acknowledgement",
        {"standard, none lost": missing_patterns(0),
         **{f"{name}, {share:.0%} lost": cell for share in (0.1, 0.4) for name, cell in
            extension("pattern_ack", ["resource", "format3", "format2", "cqi"],
                      missing_patterns(share)).items()}},
        DL | PUCCH | ACK_ERRORS, seconds=20),

    "epdcch_load": Comparison(
        "UEs on the EPDCCH",
        {"none": chatter([], 0), "16, on a set of 8 PRB pairs": chatter([WIDE_SET], 16),
         "32, on two such sets": chatter([WIDE_SET, OTHER_SET], 32),
         "64, on two such sets": chatter([WIDE_SET, OTHER_SET], 64)},
        {"DCIs a subframe": per("dcis", "dl_subframes"), **BLOCKED, "DL delay, ms": mean_of_ues("dl_delay_ms"),
         "UL delay, ms": mean_of_ues("ul_delay_ms"), **PUCCH}, seconds=3),
    "epdcch_stacking": Comparison(
        "Stacking",
        extension("epdcch_stacking", ["all_sets", "own_set_shared_once", "all_sets_shared_once"],
                  chatter([WIDE_SET, NARROW_SET], 32)),
        PUCCH | BLOCKED, seconds=3),
    "epdcch_tie_break": Comparison(
        "Tie-break", extension("epdcch_tie_break", TIE_BREAKS, chatter([NARROW_SET, NARROW_SET], 16, ues=16)),
        BLOCKED | PUCCH | ACK_ERRORS, seconds=3),
    "epdcch_rates": Rates("epdcch", 2000),

    "aggregation": Comparison(
        "Carriers",
        {"configuration 1 alone": peak([1]), "configuration 2 alone": peak([2]), "both": peak([1, 2]),
         "both, cross-scheduled": peak([1, 2], cross_carrier=True),
         "both, half duplex": peak([1, 2], half_duplex=True)},
        DL | UL, seconds=2, phy="samples"),
    "pusch_codebook": Comparison(
        "Codebook, and each UE's downlink",
        {f"{name}, {load}": cell
         for load, flow in (("0.2 Mb/s", {"mbps": 0.2}), ("2 Mb/s", {"mbps": 2}), ("full", "full"))
         for name, cell in extension("pusch_codebook", ["split"], two_codewords(flow)).items()},
        CODEBOOK | DL | UL),
    "ack_windows": Comparison(
        "Windows",
        extension("ack_windows", ["remapped", "virtual"],
                  aggregating([1, 2], ack_mode="multiplexing", loss={"dl_block": 0.1})
                  | {"mac": {"dl_mcs": 20}}),
        DL | PUCCH),
    "phich_overlay": Comparison(
        "Overlay",
        {"standard": overlaid(), "`true`": overlaid(phich_overlay=True),
         "`true`, 3 dB boost": overlaid(phich_overlay=True, overlay_boost_db=3),
         "`true`, signalled": overlaid(phich_overlay=True, overlay_mapping="signalled")},
        {"Uplink grants": each_second("ul_dcis"),
         "Retransmissions without one": each_second("nonadaptive_retx"),
         "Indicators on the PCFICH": each_second("overlay_indicators"), **UL,
         "Legacy UE's DL Mb/s": last_ue("dl_mbps")}),
    "overlay_rates": Rates("overlay", 2000),
}
