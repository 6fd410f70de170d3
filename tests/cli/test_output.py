"""Simulates redirected output on Windows: a local code page, and EINVAL for a closed pipe."""

import errno
import io
import sys

import pytest

from evrp import save
from evrp.cli import check, main
from tests.builders import tiny

NAME = "Çağrı 田"


def redirect(monkeypatch, stream):
    file = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    monkeypatch.setattr(sys, stream, file)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    return file.buffer


def test_a_redirected_summary_keeps_every_letter(tmp_path, monkeypatch):
    save(tiny(name=NAME), tmp_path / "in.json")
    written = redirect(monkeypatch, "stdout")
    assert main(["solve", str(tmp_path / "in.json")]) == 0
    assert NAME in written.getvalue().decode()


def test_a_redirected_error_keeps_every_letter(tmp_path, monkeypatch):
    written = redirect(monkeypatch, "stderr")
    assert main(["solve", str(tmp_path / NAME)]) == 2
    assert NAME in written.getvalue().decode()


def test_an_encoding_that_the_user_chose_stands(tmp_path, monkeypatch):
    written = redirect(monkeypatch, "stderr")
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    assert main(["solve", str(tmp_path / NAME)]) == 2
    assert r"Ça\u011fr\u0131 \u7530" in written.getvalue().decode("cp1252")


def test_a_closed_pipe_ends_quietly_and_other_errors_do_not(tmp_path, monkeypatch):
    errors = [OSError(errno.EINVAL, "Invalid argument"), OSError(errno.EINVAL, "Invalid", "a:b")]

    def fail(_):
        raise errors.pop(0)

    with (tmp_path / "pipe").open("w", encoding="utf-8") as pipe, monkeypatch.context() as patch:
        patch.setattr(check, "run", fail)
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "platform", "win32")
        assert main(["check", "a", "b"]) == 141
        with pytest.raises(OSError, match="a:b"):
            main(["check", "a", "b"])
