"""Every experiment, for `cparena list` and `make reproduce`. Minutes on one core are rough."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Experiment(NamedTuple):
    summary: str
    default_minutes: int
    reference_minutes: int
    folder: str = ""  # of its stored results, if it shares one
    # If it is stored in several folders: each with its minutes and its parts.
    folders: Mapping[str, tuple[int, Sequence[str]]] = {}


class Grid(NamedTuple):
    """A config whose results are stored, and that has no script."""

    minutes: int
    config: str
    preset: str = "default"


EXPERIMENTS = {
    "fig1": Experiment("a robot's arena and its shortest route", 0, 0, "robot"),
    "fig4": Experiment("time of the robot's flow model, by waste and collectors", 0, 0, "robot"),
    "fig5": Experiment("time of the robot's automaton model", 0, 0, "robot"),
    "fig6": Experiment("flow time minus automaton time", 1, 40, "robot"),
    "robot_questions": Experiment("how the number of collectors affects the two models", 3, 8),
    "slide_nurses": Experiment("Tables 1 and 2 of the Slide paper", 3, 36),
    "slide_cars": Experiment("car sequencing: instances solved, and memory", 3, 7),
    "slide_bibd": Experiment("Lex as a Slide against its own propagator", 1, 3),
    "slide_encodings": Experiment("every encoding of Slide on every backend", 2, 2),
    "slide_scaling": Experiment("time and memory of Slide as it gets longer", 1, 1),
    "soft_scaling": Experiment("Table 1 of the soft constraints paper, measured", 1, 1),
    "soft_rostering": Experiment("flow against decomposition, by gap over time", 3, 18),
    "soft_uses": Experiment("three more soft constraints: flow against decomposition", 4, 4),
    "real_size": Experiment("rosters and car lines, against the best known values", 62, 62),
    "sequence_anytime": Experiment("Figure 3 of the insertion sequence paper", 10, 80),
    "sequence_filtering": Experiment("its Table 3: each filter on a replayed search tree", 3, 3),
    "robot_scale": Experiment("time and gap against size, for the four robot models", 4, 11),
    "robot_replanning": Experiment("a route that is replanned after one change", 1, 1),
    "routing_records": Experiment("passenger transport against the best known", 52, 80),
    "learning": Experiment("each paper's pair of models, with clause learning off and on", 8, 16),
    "free_search": Experiment("the engine's portfolio in place of a model's own search", 4, 6),
    # In `benchmarks/`.
    "minizinc_arena": Experiment(
        "the MiniZinc benchmarks and Challenge, by solver",
        80,
        220,
        folders={
            "minizinc_arena": (34, ["benchmarks"]),
            "challenge": (40, ["challenge"]),
            "challenge_unseen": (37, ["unseen"]),
            "techniques": (30, ["techniques"]),
        },
    ),
    "minizinc_formulas": Experiment("random MiniZinc models, against plain Python", 35, 35),
    "minizinc_newest": Experiment("the same through a second, newer compiler", 7, 7),
    "flatzinc_scale": Experiment("time and memory of reading a large FlatZinc file", 2, 2),
    "engine_speed": Experiment("the engine beside Choco and OR-Tools' classic solver", 2, 2),
    "learning_speed": Experiment("the engine beside Chuffed, on MiniZinc models", 5, 5),
    "random_reasons": Experiment("the engine's reasons on random models, checked", 12, 12),
    "medium_models": Experiment("random models with thousands of conflicts", 110, 110),
    "certificates": Experiment("how many proofs get a certificate, and at what price", 32, 32),
    "translation_cost": Experiment("our interface beside models written for a solver", 17, 17),
    "language_speed": Experiment("building large models for CP-SAT, beside CPMpy", 3, 3),
    "repeated_questions": Experiment("assumptions, conflicts and set-up times, by peer", 30, 30),
    "random_formulas": Experiment("nested formulas everywhere, against plain Python", 6, 6),
    "lowering_scale": Experiment("time and memory of building and lowering long chains", 4, 4),
    "time_limits": Experiment("how far each backend overruns a time limit", 4, 4),
    "large_numbers": Experiment("false, confirmed and withheld proofs, by magnitude", 20, 20),
    "size_limits": Experiment("`cparena solve` on the largest instance of each reader", 3, 3),
    "harness_overhead": Experiment("the harness's own time for a run, and for a report", 4, 4),
}
GRIDS = {
    "robot_cuts": Grid(4, "robot/robot_cuts"),
    "robot_trips_large": Grid(2, "robot/robot_trips_large"),
    "robot_heuristic_large": Grid(1, "robot/robot_heuristic_large"),
    "nurses_orders": Grid(5, "slide/nurses_orders"),
    "nurses_aggregate": Grid(1, "slide/nurses_aggregate"),
    "cars_counters": Grid(5, "slide/cars_counters"),
    "darp_sequence_ab": Grid(2, "sequence/darp_sequence", "ab"),
    "ptp_sequence_all": Grid(3, "sequence/ptp_sequence", "all"),
    "passengers_mip": Grid(5, "sequence/passengers_mip"),
    "scheduling": Grid(2, "engine/scheduling"),
}
