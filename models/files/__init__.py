"""The one way that instances, solutions and configs are opened."""

from cparena.models.files.csv_table import CsvRow, read_csv
from cparena.models.files.json_document import JsonDocument
from cparena.models.files.plain_json import to_json
from cparena.models.files.source import InputError, Source
from cparena.models.files.tokens import Tokens

__all__ = ["CsvRow", "InputError", "JsonDocument", "Source", "Tokens", "read_csv", "to_json"]
