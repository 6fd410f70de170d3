"""`evrp`: start the dashboard."""

import argparse
import errno
import os
import socket
import threading
import time
import webbrowser

from evrp.locations import APP_FOLDER, data_folder
from evrp.model.errors import InputError
from evrp.solvers import warmup

USUAL_PORTS = range(8501, 10_000)  # Windows reserves ports by the hundred, for Hyper-V and WSL
EVERY_INTERFACE = ("0.0.0.0", "::")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, help="default: the first free port from 8501")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="default: this computer only. 0.0.0.0 lets in anyone on the network, with no password",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    host = args.host
    port = choose_port(host, args.port)
    threading.Thread(target=_greet, args=(host, port, not args.no_browser), daemon=True).start()

    from streamlit.web import cli

    # Headless and without its welcome, Streamlit asks nothing and looks up no public address.
    options = {
        "server.address": host,
        "server.port": port,
        "server.headless": "true",
        "browser.gatherUsageStats": "false",
        "logger.hideWelcomeMessage": "true",
        "logger.level": "warning",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    cli.main(["run", str(APP_FOLDER / "dashboard.py"), *flags], "evrp", standalone_mode=False)
    return 0


def choose_port(host: str, wanted: int | None) -> int:
    if not host:  # a socket would take this for every interface
        raise _bad_host(host)
    if wanted is not None and not 0 < wanted < 2**16:
        raise InputError(f"--port {wanted} is not a port. Use a number from 1024 to 65535.")
    for port in USUAL_PORTS if wanted is None else [wanted]:
        if not (obstacle := _obstacle(host, port)):
            return port
    if wanted is None:
        obstacle = f"no port from {USUAL_PORTS[0]} to {port} is free. Choose another with --port."
    raise InputError(obstacle)


def _obstacle(host: str, port: int) -> str:
    """Why a server cannot listen there, or nothing if it can."""
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        if os.name == "posix":  # else a port counts as busy for a minute after a restart
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((host, port))
        except PermissionError:
            return f"--port {port} is reserved. Choose another, or leave it out to get a free one."
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise _bad_host(host) from None
            return (
                f"port {port} is in use, perhaps by another evrp. Stop that program, "
                "or choose another port with --port."
            )
        except TypeError:
            raise _bad_host(host) from None
    return ""


def _bad_host(host: str) -> InputError:
    return InputError(
        f'--host "{host}" is not an address of this computer. '
        "Leave it out, or use 0.0.0.0 to let others on the network in."
    )


def _greet(host: str, port: int, open_browser: bool) -> None:
    """Once the server answers, start compiling the search, say where the server is, and open it."""
    here = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while True:
        try:
            socket.create_connection((here, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    warmup.start()
    url = f"http://[{here}]:{port}" if ":" in here else f"http://{here}:{port}"
    print(f"evrp is running at {url}  (Ctrl+C stops it)")
    if host in EVERY_INTERFACE:
        print(
            f"Anyone who can reach this computer can use it: http://{socket.gethostname()}:{port}"
        )
    print(f"Work is saved in {data_folder()}", flush=True)
    if open_browser:
        webbrowser.open(url)
