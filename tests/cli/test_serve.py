import errno
import socket
import tomllib

import pytest

from evrp import InputError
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


def reserve(monkeypatch, ports):
    """Simulates WinError 10013. Every other port counts as free."""

    def bind(_, address):
        if address[1] in ports:
            raise PermissionError(errno.EACCES, "forbidden by its access permissions")

    monkeypatch.setattr(socket.socket, "bind", bind)


def test_ports_that_windows_has_reserved_are_passed_over(monkeypatch):
    reserve(monkeypatch, range(8450, 8750))
    assert serve.choose_port("127.0.0.1", None) == 8750
    with pytest.raises(InputError, match="--port 8501 is reserved"):
        serve.choose_port("127.0.0.1", 8501)


def test_with_every_port_reserved_the_range_is_named(monkeypatch):
    reserve(monkeypatch, serve.USUAL_PORTS)
    with pytest.raises(InputError, match="no port from 8501 to 9999"):
        serve.choose_port("127.0.0.1", None)


@pytest.mark.parametrize("words", [["--port", "70000"], ["--port", "0"], ["--host", ""]])
def test_a_bad_option_is_named(words, capsys):
    assert main(words) == 2
    assert words[0] in capsys.readouterr().err


def test_streamlit_run_is_private_and_quiet_too():
    settings = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert settings["server"]["address"] == "127.0.0.1"
    assert not settings["server"]["showEmailPrompt"]
    assert not settings["browser"]["gatherUsageStats"]
