"""NiceGUI's application behind the guard, on a socket that listens already."""

import os
import socket

from levity._studio.session import Session

_RECONNECT_SECONDS = 30  # A run may leave the page little of the processor.
_ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path d="M2 2v12l13-6zM2 8h7" fill="none" stroke="#2f6cab" stroke-width="2"/></svg>"""


def serve(session: Session, listener: socket.socket, token: str, ticket: str) -> None:
    """Until Ctrl-C."""
    os.environ["MATPLOTLIB"] = "false"  # NiceGUI would spend a second on importing it.
    os.environ["NICEGUI_STORAGE_PATH"] = str(session.workspace.own / "pages")
    os.environ.pop("NICEGUI_REDIS_URL", None)
    import uvicorn
    from fastapi import FastAPI
    from nicegui import ui

    from levity._studio.guard import Guard
    from levity._studio.page import add_page
    from levity._studio.routes import routes

    app = FastAPI(routes=[*routes(session)], openapi_url=None)
    add_page(session)
    ui.run_with(
        app,
        title="Levity studio",
        favicon=_ICON,
        binding_refresh_interval=None,
        reconnect_timeout=_RECONNECT_SECONDS,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    guarded = Guard(app, listener.getsockname()[1], token, ticket)
    config = uvicorn.Config(
        guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
    )
    uvicorn.Server(config).run([listener])
