"""MkDocs hooks. The pages link to files all over the repository, so those join the site."""

from __future__ import annotations

import os
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
_LINK = re.compile(r"\]\((?!\w+:|#)([^)#]+)")
_SHOWN_AS_CODE = {".py": "python", ".toml": "toml", ".cff": "yaml", "": "text"}


def _address(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    if path == ROOT / "README.md":
        return "index.md"
    is_wrapped = path.is_dir() or path.suffix in _SHOWN_AS_CODE
    return f"repository/{path.relative_to(ROOT).as_posix()}" + ".md" * is_wrapped


def _markdown(path: Path) -> str:
    if path.is_dir():
        names = sorted(own.name for own in path.iterdir() if own.is_file())
        return f"# `{path.name}`\n\n" + "".join(f"- [`{name}`]({name})\n" for name in names)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return text
    return f"# `{path.name}`\n\n````{_SHOWN_AS_CODE[path.suffix]}\n{text}````\n"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    waiting = [ROOT / "README.md", *DOCS.glob("*.md")]
    seen = set(waiting)

    def relinked(path: Path) -> str:
        def replace(link: re.Match[str]) -> str:
            target = ((path if path.is_dir() else path.parent) / link[1]).resolve()
            if target.exists() and target not in seen:
                seen.add(target)
                waiting.append(target)
            return "](" + os.path.relpath(_address(target), Path(_address(path)).parent)

        text = _markdown(path)
        return _LINK.sub(replace, text) if path.is_dir() or path.suffix == ".md" else text

    while waiting:
        address = _address(path := waiting.pop())
        if (old := files.get_file_from_path(address)) is not None:
            files.remove(old)
        content = relinked(path) if address.endswith(".md") else path.read_bytes()
        is_extra = address.startswith("repository/")
        level = InclusionLevel.NOT_IN_NAV if is_extra else InclusionLevel.INCLUDED
        files.append(File.generated(config, address, content=content, inclusion=level))
    return files
