"""The words and units above the columns of the manual's tables."""

COMMON = {
    "best_gap": "best gap (%)",
    "choco_ratio": "Choco's time / ours",
    "classic_ratio": "classic's time / ours",
    "direct_seconds": "direct time (s)",
    "first_route_ms": "first route (ms)",
    "first_route_s": "first route (s)",
    "gap": "gap (%)",
    "limit": "time limit (s)",
    "loss_percent": "loss (%)",
    "mean_gap": "mean gap (%)",
    "median_seconds": "median time (s)",
    "memory_mb": "memory (MB)",
    "par2": "PAR2 (s)",
    "peak_memory_mb": "peak memory (MB)",
    "seconds": "time (s)",
    "time_limit": "time limit (s)",
}
BY_TABLE = {
    "certificates": {
        "writing_ratio": "writing", "checking_ratio": "checking", "median_mb": "median size (MB)",
        "largest_mb": "largest (MB)",
    },
    "darp_instances": {"ours": "our length", "or_tools": "OR-Tools' length"},
    "engine_speed": {
        "native_nodes": "our nodes", "choco_nodes": "Choco's nodes", "native_s": "ours (s)",
        "choco_s": "Choco (s)", "classic_s": "classic (s)",
    },
    "flatzinc_scale": {
        "reading_seconds": "reading (s)", "lowering_seconds": "lowering (s)", "seconds": "both (s)",
    },
    "harness_overhead": {"ms_per_row": "time a row (ms)"},
    "language_speed": {
        "seconds": "ours (s)", "cpmpy_seconds": "CPMpy (s)", "cpmpy_ratio": "CPMpy's time / ours",
        "growth_at_ten_times": "growth at ten times the size",
    },
    "learning_speed": {
        "both_closed": "closed by both", "mean_s": "solving (s)",
        "mean_whole_s": "with compiling (s)",
    },
    "lowering_scale": {"time_ratio": "growth of time", "memory_ratio": "growth of memory"},
    "open_question_1": {"censored": "floors with a time-out", "ratio": "flow's time / automaton's"},
    "ptp_all": {"at_bound": "at the upper bound"},
    "ptp_instances": {"best_known": "published best", "mean": "our mean", "best": "our best"},
    "repeated_questions/assumptions": {"feasible": "feasible questions"},
    "repeated_questions/conflicts": {"in_conflict": "size of ours"},
    "robot_questions/best_collectors": {
        "fastest": "fastest number", "closest": "closest rival", "ratio": "rival's time / fastest",
        "interval": "95% interval",
    },
    "robot_replanning": {
        "slowest_ms": "slowest (ms)", "least_gain": "least gain (%)", "mean_gain": "mean gain (%)",
    },
    "routing_records": {"part": "set", "with_best_known": "with a best known"},
    "scheduling": {"best": "best makespan", "native": "native (s)", "cpsat": "cpsat (s)"},
    "sequence_anytime": {"mean": "distance, mean over time", "last": "distance at the end"},
    "setup_times": {
        "times": "set-up times", "ours": "ours (s)", "pairs": "direct, by pairs (s)",
        "circuit": "direct, by circuits (s)", "ratio": "our time / by pairs",
    },
    "slide_bibd": {
        "count": "designs found", "lex_nodes": "nodes, Lex", "slide_nodes": "nodes, Slide",
        "lex_s": "Lex (s)", "slide_s": "Slide (s)", "ratio": "Slide's time / Lex's",
    },
    "slide_nurses": {
        "failures1": "failures, common files", "seconds1": "time (s), common files",
        "failures2": "failures, own files", "seconds2": "time (s), own files",
        "paper_solved": "solved in the paper",
    },
    "slide_scaling": {
        "us_per_variable": "time a variable (µs)", "kb_per_variable": "memory a variable (kB)",
    },
    "soft_scaling": {
        "row": "constraint and measure", "largest": "variables", "check_ms": "check (ms)",
        "check_exponent": "its exponent", "check_bound": "the paper's",
        "filtering_ms": "filtering (ms)", "filtering_exponent": "its exponent",
        "filtering_bound": "the paper's",
    },
    "translation_cost": {"seconds": "our time (s)", "ratio": "our time / direct"},
}  # fmt: skip
