"""The one way that instances, solutions and configs are opened."""

from models.files.csv_table import CsvRow, read_csv
from models.files.json_document import JsonDocument
from models.files.plain_json import to_json
from models.files.source import InputError, Source
from models.files.tokens import Tokens

__all__ = ["CsvRow", "InputError", "JsonDocument", "Source", "Tokens", "read_csv", "to_json"]
