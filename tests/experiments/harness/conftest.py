import pytest


@pytest.fixture
def config(tmp_path):
    """Writes a small config. A keyword replaces a line of TOML, or with None drops it."""

    def write(**changes):
        lines = {
            "problem": '"robot"',
            "models": '["automaton"]',
            "backends": '["native"]',
            "time_limit": 20,
            "generate": "{ waste = 4, collectors = 2, count = 2 }",
        } | changes
        path = tmp_path / "grid.toml"
        path.write_text("".join(f"{key} = {value}\n" for key, value in lines.items() if value))
        return path

    return write
