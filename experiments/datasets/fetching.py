"""`cparena fetch`: a benchmark set, from pinned addresses, checked against its checksums."""

from __future__ import annotations

import csv
import hashlib
import io
import re
import time
import zipfile
from collections.abc import Iterator, Sequence
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from cparena.backends import OptionError, unknown_name
from cparena.backends.files import write_whole
from cparena.experiments.console import note, progress
from cparena.experiments.datasets import data_folder
from cparena.experiments.errors import HarnessError
from cparena.models import Source
from cparena.models.cars import instance as cars

MANIFEST = Path(__file__).parent / "downloads.csv"
MAX_BYTES = 256 * 2**20  # of a download, and of all that an archive holds
PAUSES = (1.0, 4.0)  # seconds before each further try
LONGEST_WAIT = 300  # seconds that a server may ask for; past this, the user decides
CREDITS = {
    "cars": "CSPLib problem 001, by Barbara Smith, with the large lines of Caroline Gagné "
    "(CC BY 4.0)",
    "challenge": "the MiniZinc Challenges 2018 to 2021 (Stuckey, Feydy, Schutt, Tack and Fischer, "
    "2014), whose problems name their own authors and licences",
    "darp": "Cordeau and Laporte (2003), Cordeau (2006), and Ropke, Cordeau and Laporte (2007)",
    "minizinc": "the MiniZinc benchmarks (MIT licence), whose models name their authors",
    "nsplib": "NSPLib, by Vanhoucke and Maenhout",
    "ptp": "CSPLib problem 082, by Thomas, Cappart, Schaus and Rousseau (CC BY 4.0), "
    "with solutions by Delecluse, Schaus and Van Hentenryck",
    "rostering": "Curtois and Qu's shift scheduling instances",
    "scheduling": "JSPLIB's job shops (Fisher and Thompson; Lawrence; Adams, Balas and Zawack; "
    "Applegate and Cook), and PSPLIB's projects (Kolisch and Sprecher; CC BY-SA)",
    "tsplib": "TSPLIB95 (Reinelt), CVRPLIB (Augerat; Christofides and Eilon; Uchoa et al.), "
    "and SYMPHONY",
    "unseen": "the MiniZinc Challenges 2022 and 2023 (Stuckey, Feydy, Schutt, Tack and Fischer, "
    "2014), whose problems name their own authors and licences",
}


class Download(NamedTuple):
    set: str
    file: str
    url: str
    sha256: str


def downloads() -> list[Download]:
    return [Download(**row) for row in csv.DictReader(MANIFEST.read_text().splitlines())]


def fetch(name: str, mirror: str | None = None) -> Path:
    """It keeps the files that it has, so the same command resumes. Gives the set's folder."""
    if name == "all":
        for each in dict.fromkeys(entry.set for entry in downloads()):
            fetch(each, mirror)
        return data_folder()
    if name not in CREDITS:
        raise OptionError(unknown_name("set", name, CREDITS))
    if mirror is not None and not mirror.startswith(("http://", "https://")):
        raise OptionError(f"a mirror is an http or https address, not {mirror!r}")
    wanted, folder = [entry for entry in downloads() if entry.set == name], data_folder() / name
    note(f"The set {name} is the work of others; please cite {CREDITS[name]}.")
    with progress(len(wanted), "files") as advance:
        for entry in wanted:
            path = folder / entry.file
            content = path.read_bytes() if path.is_file() else b""
            if hashlib.sha256(content).hexdigest() != entry.sha256:
                url = f"{mirror.rstrip('/')}/{name}/{quote(entry.file)}" if mirror else entry.url
                content = _download(url, entry.sha256)
            # Everything is unpacked before anything is written, so a bad archive leaves nothing.
            for target, part in [*_unpacked(entry, content, folder), (path, content)]:
                if not target.is_file() or target.read_bytes() != part:
                    target.parent.mkdir(parents=True, exist_ok=True)
                    write_whole(target, part)
            advance()
    return folder


def _download(url: str, sha256: str) -> bytes:
    asked = 0.0
    for pause in (0, *PAUSES):
        time.sleep(max(pause, asked))
        asked = 0
        try:
            with urlopen(url, timeout=30) as response:
                content: bytes = response.read(MAX_BYTES)
        except HTTPError as error:
            cause, asked = str(error), _retry_after(error.headers.get("Retry-After", ""))
            if asked > LONGEST_WAIT:
                cause += f", and the server asks us to wait {timedelta(seconds=round(asked))}"
                break
            if error.code < 500 and error.code not in (408, 429) and not asked:
                break
        except (OSError, HTTPException) as error:
            cause = str(error)
        else:
            if hashlib.sha256(content).hexdigest() == sha256:
                return content
            cause = "its checksum is not the pinned one"
        if asked:
            note(f"The server asks us to wait {asked:.0f} s.")
    raise HarnessError(f"cannot fetch {url}: {cause}. The same command resumes.")


def _retry_after(header: str) -> float:
    """Seconds, from a number or a date (RFC 9110). 0 if it is neither."""
    if re.fullmatch(r"\d+", header.strip(), re.ASCII):
        return min(float(header), 1e9)
    try:
        moment = parsedate_to_datetime(header)
    except (ValueError, OverflowError):
        return 0
    return max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time(), 0)


def _unpacked(entry: Download, content: bytes, folder: Path) -> Iterator[tuple[Path, bytes]]:
    if entry.set == "cars" and entry.file.endswith(".txt"):
        source = Source.decode(entry.file, content)
        for name in cars.sections(source):
            yield (
                folder / f"{quote(name, safe='')}.txt",
                cars.write(cars.read(source, instance=name)).encode(),
            )
    elif entry.file.endswith(".zip"):
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for name, member in _plain_names(archive.infolist(), entry.file).items():
                    yield folder / Path(entry.file).stem / name, archive.read(member)
        except zipfile.BadZipFile as error:
            raise HarnessError(f"cannot unpack {entry.file}: {error}") from None


def _plain_names(members: Sequence[zipfile.ZipInfo], archive: str) -> dict[str, zipfile.ZipInfo]:
    """Only the last part of each name is used, and only for a plain file, so none can escape."""
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise HarnessError(f"{archive} would unpack to over {MAX_BYTES >> 20} MB")
    found: dict[str, zipfile.ZipInfo] = {}
    for member in members:
        name = PurePosixPath(member.filename.replace("\\", "/").replace(":", "/")).name
        if (
            name
            and not member.is_dir()
            and not name.startswith(".")
            and found.setdefault(name, member) is not member
        ):
            raise HarnessError(f"{archive} holds two files with the name {name}")
    return found
