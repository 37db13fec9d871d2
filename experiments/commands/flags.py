"""Flags that `cparena run` shares with the experiment scripts."""

from typing import Annotated

import typer

Retry = Annotated[bool, typer.Option("--retry", help="Repeat the stored runs that had an error.")]
KeepStored = Annotated[
    bool,
    typer.Option("--keep-stored", help="Accept rows from other versions of cparena and solvers."),
]
Certify = Annotated[
    bool, typer.Option("--certify", help="Check a certificate for each claim, at a cost in time.")
]
RetryStarved = Annotated[
    bool, typer.Option("--retry-starved", help="Repeat those that got too little of a processor.")
]
