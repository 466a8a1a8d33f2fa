"""What the page fetches and sends besides its controls: scenes, results and dropped files."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, PlainTextResponse, Response
from starlette.routing import Route

from levity._output.report import scene_in
from levity._studio.session import Session
from levity._system.confinement import is_allowed
from levity._system.errors import InputError
from levity._system.limits import MAX_UPLOAD_BYTES

TOO_LARGE = (
    f"A dropped file may hold at most {MAX_UPLOAD_BYTES // 10**6} MB. Put a larger one into the "
    "studio's folder, and choose it under Open."
)
_FRESH = {"Cache-Control": "no-store"}
# A report runs its scripts, but as a stranger to the studio, and with no network.
_REPORT_POLICY = "sandbox allow-scripts; default-src 'unsafe-inline' data:"


def routes(session: Session) -> list[Route]:
    workspace = session.workspace

    def scene(request: Request) -> Response:
        name, opened, text = request.path_params["name"], session.opened, None
        if opened and name == "setup":
            text = json.dumps(opened.space.scene)
        elif opened and name == "live" and opened.live and opened.live.scene:
            text = json.dumps(opened.live.scene)
        elif opened and name in opened.jobs:
            report = opened.jobs[name].folder / "report.html"
            if is_allowed(report) and report.is_file():
                text = scene_in(report.read_text("utf-8", "replace"))
        return Response(text, 200 if text else 404, _FRESH, "application/json")

    def result_file(request: Request) -> Response:
        path = workspace.root / request.path_params["path"]
        if not is_allowed(path):
            return PlainTextResponse("That lies outside the studio's folder.", 403)
        jobs = session.opened.jobs.values() if session.opened else ()
        if path.parent not in (job.folder for job in jobs) or not path.is_file():
            return PlainTextResponse("That is none of the results.", 404)
        if path.name == "report.html":
            return FileResponse(path, headers=_FRESH | {"Content-Security-Policy": _REPORT_POLICY})
        return FileResponse(path, headers=_FRESH, filename=path.name)

    async def upload(request: Request) -> Response:
        name, length = (
            request.query_params.get("name", ""),
            request.headers.get("content-length", ""),
        )
        # The server holds the body to the length that is announced.
        if (
            not length.isdecimal()
            or int(length) > MAX_UPLOAD_BYTES
            or "transfer-encoding" in request.headers
        ):
            return PlainTextResponse(TOO_LARGE, 413, {"Connection": "close"})
        try:
            workspace.check_name(name)
            with TemporaryDirectory(dir=workspace.own) as folder:
                with (received := Path(folder, "upload")).open("wb") as file:
                    async for chunk in request.stream():
                        file.write(chunk)
                kept = workspace.keep(received, name, may_rename="alone" in request.query_params)
        except InputError as error:
            return PlainTextResponse(str(error), 400)
        except (OSError, ClientDisconnect) as error:
            return PlainTextResponse(f"{name} could not be stored: {error}", 500)
        return PlainTextResponse(kept.name)

    return [
        Route("/scenes/{name}", scene),
        Route("/files/{path:path}", result_file),
        Route("/upload", upload, methods=["PUT"]),
    ]
