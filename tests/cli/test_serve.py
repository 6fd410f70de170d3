import socket
import tomllib

import pytest

from evrp.cli import main, serve
from evrp.locations import APP_FOLDER


@pytest.fixture
def busy_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener.getsockname()[1]


def test_a_busy_port_is_named_with_a_remedy(busy_port, capsys):
    assert main(["--port", str(busy_port), "--no-browser"]) == 2
    assert f"port {busy_port} is in use" in capsys.readouterr().err


def test_without_a_port_the_next_free_one_is_taken(busy_port, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        free = listener.getsockname()[1]
    monkeypatch.setattr(serve, "USUAL_PORTS", [busy_port, free])
    assert serve.choose_port("127.0.0.1", None) == free


@pytest.mark.parametrize("words", [["--port", "70000"], ["--port", "0"], ["--host", ""]])
def test_a_bad_option_is_named(words, capsys):
    assert main(words) == 2
    assert words[0] in capsys.readouterr().err


def test_streamlit_run_is_private_and_quiet_too():
    settings = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert not settings["server"]["showEmailPrompt"]
    assert not settings["browser"]["gatherUsageStats"]
