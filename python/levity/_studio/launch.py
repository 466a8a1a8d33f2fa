"""levity studio."""

import os
import secrets
import shlex
import socket
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from levity._system.errors import InputError

_ADDRESS = "127.0.0.1"


def launch(file: Path | None, port: int, opens_browser: bool) -> None:
    if not all(map(find_spec, ("nicegui", "tomlkit"))):
        raise InputError(
            "The studio needs the extra levity[studio]. Install it from a clone of Levity with: "
            'pip install ".[all]"'
        )
    if file and not file.is_file():
        raise InputError(f"{file} does not exist, or is no file. Check the path.")
    try:
        listener = socket.create_server((_ADDRESS, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise InputError(f"--port {port}: {reason}. Choose another, or leave it out.") from None
    from levity._studio.session import Session
    from levity._studio.workspace import Workspace

    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    link = f"http://{_ADDRESS}:{port}/?token={token}"
    ticket = secrets.token_urlsafe(24) if opens_browser else ""
    users_own = os.environ.copy()
    session = Session(Workspace(file))
    if (
        file
    ):  # It is read while the framework loads, and the browser's first request waits for that.
        session.open(Path(os.path.abspath(file)))
    print(
        f"The studio works in {session.workspace.root}. Ctrl-C ends it. Open:\n\n  {link}\n",
        flush=True,
    )
    if opens_browser:
        _open_browser(f"http://{_ADDRESS}:{port}/?ticket={ticket}", users_own)
    try:
        from levity._studio.server import serve

        serve(session, listener, token, ticket)
    finally:
        if job := session.opened and session.opened.busy_job:
            session.close()
            if job.can_resume:
                print(
                    f"The run was stopped. To go on: levity resume {shlex.quote(str(job.folder))}"
                )


def _open_browser(link: str, environment: dict[str, str]) -> None:
    """It gets the user's own environment, and outlives the studio."""
    subprocess.Popen(
        [sys.executable, "-P", "-m", "webbrowser", "-t", link],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,
    )
