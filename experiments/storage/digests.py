"""Short names for content."""

import hashlib
import json


def digest(content: object, length: int = 12) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    text = json.dumps(content, sort_keys=True, default=str)
    return "k" + hashlib.sha256(text.encode()).hexdigest()[: length - 1]
