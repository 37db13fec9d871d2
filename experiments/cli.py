"""The command line. Each command imports what it needs, so that `--help` is quick."""

import math
import signal
from pathlib import Path
from typing import Annotated

import typer

from cparena.experiments.commands import completion
from cparena.experiments.commands.flags import Certify, KeepStored, Retry, RetryStarved
from cparena.experiments.console import FAILED, guarded

app = typer.Typer(
    help="Compare constraint solvers on one model, with every answer checked.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

# A problem's own options, such as --capacity, arrive as extra arguments.
_WITH_EXTRAS = {"allow_extra_args": True, "ignore_unknown_options": True}

Problem = Annotated[
    str,
    typer.Argument(
        help="One of the problems that `cparena list` shows.", autocompletion=completion.problems
    ),
]
Instance = Annotated[Path, typer.Argument(help="The instance file.")]
Seed = Annotated[int, typer.Option(help="The seed of every random choice.")]
Jobs = Annotated[int, typer.Option(min=1, help="Runs at a time on this machine.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")]
Preset = Annotated[str, typer.Option(help="One of the config's presets.")]
ModelOptions = Annotated[
    list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the model.")
]
Script = Annotated[
    Path | None, typer.Option(help="The study's script or notebook, if the folder names none.")
]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", help="A Python file that registers problems, models or backends."),
]


def _finite_seconds(seconds: float | None) -> float | None:
    if seconds is not None and not seconds > 0:
        raise typer.BadParameter("it must be above 0")
    return None if seconds is None else min(seconds, 1e8)


CheckingLimit = Annotated[
    float | None, typer.Option(callback=_finite_seconds, help="The seconds that a check may take.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib import metadata

        print(f"cparena {metadata.version('cparena')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Only declares the options that precede a command."""


@app.command("list")
@guarded
def list_(plugins: Plugins = None) -> None:
    """Show the problems, models, backends and experiments."""
    from cparena.experiments.commands.listing import show_all

    show_all(plugins or [])


@app.command(context_settings=_WITH_EXTRAS)
@guarded
def generate(
    context: typer.Context,
    problem: Problem,
    seed: Seed = 0,
    out: Annotated[
        Path | None, typer.Option(help="The file to write, else standard output.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Write a random instance, as in `generate robot --waste 6 --collectors 3`."""
    from cparena.experiments.commands.instances import generate_instance

    generate_instance(problem, context.args, seed, out, plugins or [])


@app.command(context_settings=_WITH_EXTRAS)
@guarded
def solve(
    context: typer.Context,
    problem: Problem,
    file: Instance,
    model: Annotated[
        str | None,
        typer.Option(
            help="By default, the best for this instance.", autocompletion=completion.models
        ),
    ] = None,
    backend: Annotated[
        str | None,
        typer.Option(
            help="By default, the best for the model.", autocompletion=completion.backends
        ),
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds of wall time, or inf.")] = 60,
    seed: Seed = 0,
    model_option: ModelOptions = None,
    backend_option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the backend.")
    ] = None,
    verify: Annotated[
        str | None,
        typer.Option(
            metavar="BACKEND",
            help="Have a second solver try to beat an `optimal` or an `infeasible`.",
            autocompletion=completion.backends,
        ),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the result as one object.")
    ] = False,
    stream: Annotated[
        bool,
        typer.Option(
            "--stream", help="Print each better solution as a line of JSON, then the result."
        ),
    ] = False,
    start_from: Annotated[
        tuple[Path, Path] | None,
        typer.Option(
            "--replan",
            metavar="OLD_FILE OLD_SOLUTION",
            help="Start from the solution of an earlier instance.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(help="Save that object, which `check` reads. A .csv file gets a table."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="Draw the solution: .png, .pdf or .svg.")
    ] = None,
    certificate: Annotated[
        Path | None, typer.Option(help="Write a proof, which `cparena certificate` checks.")
    ] = None,
    certificate_limit_mb: Annotated[
        float | None, typer.Option(help="Give it up past this size, and solve on.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Solve one instance. The reader's options, such as --capacity, go after FILE."""
    from cparena.experiments.commands.arguments import load_in_time, parse_pairs
    from cparena.experiments.commands.solving import Request, solve_and_show

    if certificate_limit_mb is not None and not (certificate and 0 < certificate_limit_mb <= 1e9):
        cause = "it needs --certificate, and a size above 0"
        raise typer.BadParameter(cause, param_hint="--certificate-limit-mb")
    most_bytes = None if certificate_limit_mb is None else math.ceil(certificate_limit_mb * 2**20)
    found, instance, seconds = load_in_time(problem, file, context.args, plugins or [], time_limit)
    options = parse_pairs(model_option or []), parse_pairs(backend_option or [])
    if verify is not None:
        options[1]["verify"] = verify
    if start_from is not None:
        from cparena.experiments.commands.instances import carried_start

        model, options[0]["start"] = carried_start(
            found, instance, *start_from, context.args, model
        )
    request = Request(
        file, model, backend, time_limit, seed, *options, as_json or stream, stream, out, plot,
        certificate, most_bytes,
    )  # fmt: skip
    solve_and_show(found, instance, request, seconds)


@app.command(context_settings=_WITH_EXTRAS)
@guarded
def check(
    context: typer.Context,
    problem: Problem,
    file: Instance,
    solution: Annotated[Path, typer.Argument(help="A solution, or the output of `solve`.")],
    plugins: Plugins = None,
) -> None:
    """Check a solution against the rules of its problem. The exit status is 1 if it fails."""
    from cparena.experiments.commands.arguments import load_instance
    from cparena.experiments.commands.instances import check_solution

    if not check_solution(*load_instance(problem, file, context.args, plugins or []), solution):
        raise typer.Exit(FAILED)


@app.command("certificate", context_settings=_WITH_EXTRAS)
@guarded
def certificate_(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="From `solve --certificate`, or from a study.")],
    drat: Annotated[
        Path | None,
        typer.Option(metavar="PREFIX", help="Write PREFIX.cnf and PREFIX.drat for other checkers."),
    ] = None,
    time_limit: CheckingLimit = None,
    problem: Annotated[
        str | None,
        typer.Option(help="The problem that it must be about.", autocompletion=completion.problems),
    ] = None,
    instance: Annotated[Path | None, typer.Option(help="The file of that instance.")] = None,
    model: Annotated[
        str | None, typer.Option(help="By default, that of `solve --certificate`.")
    ] = None,
    model_option: ModelOptions = None,
    plugins: Plugins = None,
) -> None:
    """Check a certificate, and print what it proves. The exit status is 1 unless it holds."""
    from cparena.experiments.commands.arguments import load_instance, parse_pairs
    from cparena.experiments.commands.certificates import Subject, show_claim

    subject = None
    if problem is not None and instance is not None:
        loaded = load_instance(problem, instance, context.args, plugins or [])
        subject = Subject(*loaded, model, parse_pairs(model_option or []))
    elif context.args:
        raise typer.BadParameter(f"{context.args[0]} is unknown, or needs --problem and --instance")
    elif problem or instance or model or model_option or plugins:
        raise typer.BadParameter("to name a model, give both --problem and --instance")
    if not show_claim(file, subject, drat, time_limit):
        raise typer.Exit(FAILED)


@app.command(context_settings=_WITH_EXTRAS)
@guarded
def export(
    context: typer.Context,
    problem: Problem,
    file: Instance,
    out: Annotated[Path, typer.Option(help="The file to write: .mzn, .fzn, .lp, .mps or .cnf.")],
    model: Annotated[
        str | None, typer.Option(help="By default, the best.", autocompletion=completion.models)
    ] = None,
    model_option: ModelOptions = None,
    lossy: Annotated[
        bool, typer.Option("--lossy", help="Leave out lazy cuts, and an objective in CNF.")
    ] = False,
    symmetry_breaking: Annotated[
        bool, typer.Option(help="Whether to write the constraints that are marked so.")
    ] = True,
    plugins: Plugins = None,
) -> None:
    """Write a model of an instance for other tools, and a map of its variables."""
    from cparena.experiments.commands.arguments import load_instance, parse_pairs
    from cparena.experiments.commands.exchange import export_instance

    found, instance = load_instance(problem, file, context.args, plugins or [])
    if out.exists() and out.samefile(file):
        raise typer.BadParameter("it is the instance itself", param_hint="--out")
    options = parse_pairs(model_option or [])
    export_instance(found, instance, model, options, out, lossy, symmetry_breaking)


@app.command("minizinc-config")
@guarded
def minizinc_config(
    out: Annotated[
        Path | None, typer.Option(help="The folder; by default your own solvers of MiniZinc.")
    ] = None,
) -> None:
    """Make cparena known to MiniZinc, for `minizinc --solver cparena`."""
    from cparena.experiments.commands.exchange import write_solver_description

    write_solver_description(out)


@app.command()
@guarded
def run(
    config: Annotated[Path, typer.Argument(help="The experiment, as TOML.")],
    out: Annotated[Path | None, typer.Option(help="The folder; by default results/CONFIG.")] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count the runs.")] = False,
    preset: Preset = "default",
    retry: Retry = False,
    keep_stored: KeepStored = False,
    retry_starved: RetryStarved = False,
    certify: Certify = False,
) -> None:
    """Run instances x models x backends x seeds. The same command resumes."""
    from cparena.experiments.harness.config import ConfigFile, default_folder
    from cparena.experiments.harness.grid import describe_cost, run_grid
    from cparena.experiments.harness.plan import make_plan
    from cparena.experiments.harness.resuming import Policy

    files, policy = ConfigFile.parts(config, preset), Policy(retry, keep_stored, retry_starved)
    for file in files.values():
        file.add_flags(certify, keep_stored)
    plans = {part: make_plan(file, keep_stored=keep_stored) for part, file in files.items()}
    out = out or default_folder(config, preset)
    any_wrong = False
    for part, plan in plans.items():
        if dry_run:
            print(*plan.notes, describe_cost(plan, out / part, jobs, policy), sep="\n")
        else:
            runs = run_grid(plan, out / part, jobs, scheduler, policy)
            print(out / part / "runs.csv")
            any_wrong |= bool((runs["status"] == "wrong").any())
    if any_wrong:
        raise typer.Exit(FAILED)


@app.command()
@guarded
def tune(
    config: Annotated[Path, typer.Argument(help="One model and one backend, and a table `tune`.")],
    out: Annotated[
        Path | None, typer.Option(help="The folder; by default results/CONFIG-tuning.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    preset: Preset = "default",
    retry: Retry = False,
    keep_stored: KeepStored = False,
) -> None:
    """Search options on some instances, and judge the best on the others. It resumes."""
    from cparena.experiments.harness.resuming import Policy
    from cparena.experiments.studies.tuning import tune_config

    tuned = tune_config(config, out, jobs, scheduler, preset, Policy(retry, keep_stored))
    print(tuned, tuned.test.report(), sep="\n")
    if any((own.runs["status"] == "wrong").any() for own in (tuned.search, tuned.test)):
        raise typer.Exit(FAILED)


@app.command()
@guarded
def report(
    folders: Annotated[list[Path], typer.Argument(help="Folders that `run` wrote.")],
    out: Annotated[
        Path | None, typer.Option(help="By default, `report` in the first folder.")
    ] = None,
    best_known: Annotated[
        Path | None, typer.Option(help="A CSV file with the columns instance and best_known.")
    ] = None,
) -> None:
    """Write a page with tables and figures. The exit status is 1 if an answer is wrong."""
    from cparena.experiments.console import note, warn
    from cparena.experiments.report.page import write_report
    from cparena.experiments.storage.loading import load_runs, with_best_known

    written = write_report(folders, out, with_best_known(load_runs(*folders), best_known))
    note(" ".join(written.findings))
    for message in [*written.wrong[:20], *written.warnings]:
        warn(message)
    print(written.page)
    if written.wrong:
        raise typer.Exit(FAILED)


@app.command()
@guarded
def audit(
    folder: Annotated[Path, typer.Argument(help="A result folder, or an unpacked artifact.")],
    run_code: Annotated[
        bool,
        typer.Option("--run-code", help="Run the study's own code, for its checkers and models."),
    ] = False,
    script: Script = None,
    time_limit: CheckingLimit = None,
    jobs: Jobs = 1,
) -> None:
    """Hold each row against its solution and certificate. The exit status is 1 if one fails."""
    from cparena.experiments.artifacts.auditing import audit_results

    if script is not None and not run_code:
        raise typer.BadParameter("it would be run, so it needs --run-code", param_hint="--script")
    findings = audit_results(folder, run_code, script, time_limit, jobs)
    print(*findings.lines(), sep="\n")
    if findings.faults:
        raise typer.Exit(FAILED)


@app.command()
@guarded
def pack(
    folder: Annotated[Path, typer.Argument(help="A result folder of your own.")],
    out: Annotated[Path, typer.Option(help="The archive to write.")] = Path("artifact.zip"),
    include: Annotated[
        list[Path] | None, typer.Option(help="A further file or folder; may be repeated.")
    ] = None,
    script: Script = None,
    force: Annotated[
        bool, typer.Option("--force", help="Pack it even if the code or data has changed since.")
    ] = False,
) -> None:
    """Write one archive for referees. It starts the study's code, to see which files that reads."""
    from cparena.experiments.artifacts.packing import pack_results

    pack_results(folder, out, include or [], script, force)
    print(out)


@app.command()
@guarded
def fetch(
    name: Annotated[
        str,
        typer.Argument(metavar="SET", help="One of the sets that `cparena list` shows, or `all`."),
    ],
    mirror: Annotated[
        str | None, typer.Option(help="Take each file from MIRROR/SET/FILE instead.")
    ] = None,
) -> None:
    """Download a benchmark set into your cache, or into the folder that CPARENA_DATA names."""
    from cparena.experiments.datasets import fetching

    print(fetching.fetch(name, mirror))


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a solve shows its best
    app(prog_name="cparena")
