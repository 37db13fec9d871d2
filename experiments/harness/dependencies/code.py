"""A digest of Python source that ignores its layout, comments, docstrings and type hints."""

from __future__ import annotations

import ast
import re
import sys
from contextlib import suppress

from platformdirs import user_cache_path

from cparena.experiments.storage.digests import digest

_FOR_HINTS = ("__future__", "typing", "typing_extensions", "collections.abc")
_READS_HINTS = re.compile(r"\b(pydantic|singledispatch\w*|get_type_hints|__annotations__)\b")
_KINDS_OF_FIELD = re.compile(r"ClassVar|InitVar|KW_ONLY")


def code_digest(text: str) -> str:
    """Digests are kept on disk, since parsing all that a run imports takes seconds."""
    kept = user_cache_path("cparena") / "code" / digest([text, sys.version_info[:2], _RULES], 24)
    with suppress(OSError):
        if len(found := kept.read_text()) == len(digest("")):
            return found
    try:
        _Bare(bool(_READS_HINTS.search(text))).visit(tree := ast.parse(text))
        found = digest(ast.dump(tree))
    except (SyntaxError, ValueError, RecursionError):
        found = digest(text)
    with suppress(OSError):
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(found)
    return found


_RULES = 1  # raise it with any change of the class below


class _Bare(ast.NodeTransformer):
    def __init__(self, keeps_hints: bool) -> None:
        self._keeps_hints = keeps_hints
        self._in_class = False

    def visit(self, node: ast.AST) -> ast.AST | None:
        match node:
            case ast.Pass() | ast.Expr(value=ast.Constant()):
                return None
            case ast.ClassDef() | ast.FunctionDef() | ast.AsyncFunctionDef():
                if not (self._keeps_hints or isinstance(node, ast.ClassDef)):
                    node.returns = None
                outer, self._in_class = self._in_class, isinstance(node, ast.ClassDef)
                self.generic_visit(node)
                self._in_class = outer
                return node
        bare = node if self._keeps_hints else self._without_hint(node)
        return bare and self.generic_visit(bare)

    def _without_hint(self, node: ast.AST) -> ast.AST | None:
        match node:
            case ast.arg():
                node.annotation = None
            case ast.AnnAssign() if self._in_class:  # that it has a hint makes it a field
                kinds = _KINDS_OF_FIELD.findall(ast.unparse(node.annotation))
                node.annotation = ast.Constant(" ".join(kinds))
            case ast.AnnAssign(target=target, value=value):
                return value and ast.Assign([target], value)
            case ast.ImportFrom(module=name) | ast.Import(names=[ast.alias(name=name)]):
                return None if name in _FOR_HINTS else node
            case ast.If(test=test, orelse=[]) if ast.unparse(test).endswith("TYPE_CHECKING"):
                return None
        return node
