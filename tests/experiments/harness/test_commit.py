import os
import subprocess

from cparena.experiments.harness import environment


def test_recording_the_commit_writes_nothing_into_the_repository(tmp_path, monkeypatch):
    """A run that is killed while git refreshes the index would leave it locked."""
    (file := tmp_path / "backends" / "own.py").parent.mkdir()
    file.write_text("")
    git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email="]
    for words in (["init"], ["add", "."], ["commit", "-m", "first"]):
        subprocess.run([*git, *words], check=True, capture_output=True)
    os.utime(file, (1, 1))
    index = (tmp_path / ".git/index").read_bytes()
    monkeypatch.setattr(environment, "_BACKENDS", tmp_path / "cparena" / "backends")
    head = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    assert environment._commit() == head
    assert (tmp_path / ".git/index").read_bytes() == index
