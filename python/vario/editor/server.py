"""The web server: the page's files, and a route for each of its requests."""

import asyncio
import os
import socket
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import FrameType

import uvicorn
from pydantic import ValidationError
from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from vario.base.arrays import whole
from vario.base.errors import InputError, collecting_warnings
from vario.base.runtime import Listener, running, thread_count
from vario.editor.config_file import Conflict
from vario.editor.guard import HOST, Guard
from vario.editor.lanes import Lanes, Replaced
from vario.editor.requests import BACKGROUND, REQUESTS
from vario.editor.session import Session
from vario.editor.wording import as_sentence

PAGE = Path(__file__).with_name("page")
# Not from `mimetypes`: some Windows registries call a script plain text, which a browser will not run.
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_SECONDS_TO_CLOSE = 3
_SECONDS_A_TURN = 0.0005
"""Of each thread at the interpreter. At Python's usual 0.005, background work holds up a redraw several times over."""


def listening(port: int) -> socket.socket:
    """A socket on this machine alone. Port 0 is any free one."""
    try:
        return socket.create_server((HOST, whole("the port", port, 0, 65535)))
    except OSError as error:
        reason = os.strerror(error.errno or 0)
        raise InputError(f"cannot listen on port {port}: {reason}; give another --port, or none") from None


def serve(session: Session, listener: socket.socket, threads: int | None, announce: Callable[[str], None]) -> None:
    """Runs until Ctrl-C. `announce` is given the address."""
    lanes = Lanes()
    guard = Guard(application(session, lanes, threads), listener.getsockname()[1])
    # A reply is sent in two pieces, and the second must not wait for the first to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    sys.setswitchinterval(_SECONDS_A_TURN)

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            announce(guard.address)

        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            lanes.close()
            super().handle_exit(sig, frame)

    settings = uvicorn.Config(
        guard,
        interface="asgi3",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        log_level="error",
        timeout_keep_alive=60,
        timeout_graceful_shutdown=_SECONDS_TO_CLOSE,
    )
    Server(settings).run([listener])


def application(session: Session, lanes: Lanes, threads: int | None) -> Starlette:
    files = {path.name: path for path in PAGE.iterdir() if path.suffix in _MEDIA}
    # Work in the background leaves a core to the browser, and to the redraws of a drag.
    spare_threads = max(1, (threads or thread_count()) - 1)

    async def page_file(request: Request) -> Response:
        if (path := files.get(request.path_params.get("name", "index.html"))) is None:
            return Response(status_code=404)
        return Response(path.read_bytes(), media_type=_MEDIA[path.suffix])

    async def answer(request: Request) -> Response:
        route, query = request.path_params["route"], request.query_params
        if route not in REQUESTS:
            return Response(status_code=404)
        try:
            asked = REQUESTS[route].model_validate_json(await request.body())
            check = lanes.enter((query.get("page"), route), int(query.get("number", 0)))
        except (ValidationError, ValueError, ClientDisconnect) as error:
            return _json({"error": f"The request is malformed: {error}"}, 400)
        own_threads = spare_threads if route in BACKGROUND else threads
        gone = asyncio.ensure_future(request.receive())  # after the body, only the loss of the connection can come

        def go_on(stage: str, share: float) -> None:
            check(stage, share)
            if gone.done() and route != "save":
                raise Replaced

        try:
            return await run_in_threadpool(_reply, lambda: asked.answer(session), own_threads, go_on)
        finally:
            gone.cancel()

    routes = [Route("/", page_file), Route("/{name}", page_file), Route("/api/{route}", answer, methods=["POST"])]
    return Starlette(routes=routes)


def _reply(work: Callable[[], object], threads: int | None, check: Listener) -> Response:
    """A mistake of the user's is an answer like any other, and no failure of the request."""
    try:
        check("", 0.0)
        with running(threads, check), collecting_warnings():
            return _json(work())
    except Replaced:
        return _json({"replaced": True})
    except InputError as error:
        copy = {"config": error.config} if isinstance(error, Conflict) else {}
        return _json({"error": as_sentence(str(error)), **copy})
    except Exception as error:
        traceback.print_exc()
        return _json({"error": f"vario failed on this ({error!r:.200}). The terminal has the details."}, 500)


def _json(content: object, status: int = 200) -> Response:
    return Response(to_json(content, inf_nan_mode="null"), status, media_type="application/json")
