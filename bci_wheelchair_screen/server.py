"""The web server, on a thread of its own.

A page asks for each update, so nothing queues for a slow one, and it knows how old each answer is.
"""

import asyncio
import errno
import json
import socket
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from aiohttp import WSCloseCode, WSMsgType, web

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import MAX_COORDINATE_M, Edit
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.marks import Mark
from bci_wheelchair_screen.access import Access
from bci_wheelchair_screen.requests import RequestHandler
from bci_wheelchair_screen.settings import ScreenSettings

UPDATE_PERIOD_S = 0.1
MAX_MESSAGE_BYTES = 1024
SILENT_PAGE_S = 10.0
NEEDS_TOKEN = 4401
"""The code with which a socket is closed, since a script cannot see an HTTP status there."""

_STATIC = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_POLICY = "Content-Security-Policy"
_HEADERS = {
    _POLICY: "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REPORT_POLICY = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"

Job = Callable[[RequestHandler, float], Any]
"""Something to do at the handler, given the monotonic time."""
_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Server:
    """Serves from the moment it is made. `submit` hands a job to the handler's own thread."""

    def __init__(self, settings: ScreenSettings, submit: Callable[[Job], Future[Any]]) -> None:
        self._settings, self._submit = settings, submit
        self._access = Access(settings)
        self._files = {path.name: path for path in _STATIC.iterdir() if path.suffix in _TYPES}
        self.pages = 0
        listener = _listen(settings.host, settings.port)
        self.address = self._access.address(listener.getsockname()[1])
        self._ending: Future[None] = Future()
        self._thread = threading.Thread(
            target=asyncio.run, args=[self._serve(listener)], daemon=True
        )
        self._thread.start()

    def close(self) -> None:
        """Drop every page and free the port."""
        self._ending.set_result(None)
        self._thread.join(timeout=2.0)

    async def _serve(self, listener: socket.socket) -> None:
        app = web.Application(middlewares=[self._guard], client_max_size=MAX_MESSAGE_BYTES)
        app.add_routes(
            [
                web.post("/stop", self._stop),
                web.post("/reset", self._reset),
                web.post("/lights", self._lights),
                web.post("/choice", self._choice),
                web.post("/park", self._park),
                web.post("/edit", self._edit),
                web.post("/mark", self._mark),
                web.post("/pose", self._pose),
                web.get("/pictures/{layer}", self._picture),
                web.get("/live", self._live),
                web.get("/report", self._report),
                web.get("/{name:[^/]*}", self._file),
            ]
        )
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1, keepalive_timeout=30)
        await runner.setup()
        await web.SockSite(runner, listener).start()
        await asyncio.wrap_future(self._ending)
        await runner.cleanup()

    @web.middleware
    async def _guard(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        local_address = (request.get_extra_info("sockname") or [""])[0]
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if refusal := self._access.refusal(host, origin, local_address):
            raise web.HTTPForbidden(text=refusal)
        try:
            response = await handler(request)
        except InputError as error:
            raise web.HTTPBadRequest(text=str(error)) from error
        if not response.prepared:
            response.headers.update(_HEADERS | dict(response.headers))
        return response

    async def _at_handler(self, job: Job) -> Any:
        return await asyncio.wrap_future(self._submit(job))

    def _require_token(self, request: web.Request) -> None:
        if not self._access.admits(request.query.get("token", "")):
            raise web.HTTPUnauthorized(text="this needs the screen's token")

    async def _fields(self, request: web.Request) -> dict[str, Any]:
        self._require_token(request)
        return _parse(await request.read())

    async def _file(self, request: web.Request) -> web.Response:
        """Serve the page itself to anyone, for its STOP. It holds no data."""
        path = self._files.get(request.match_info["name"] or "index.html")
        if path is None:
            raise web.HTTPNotFound
        return web.Response(text=path.read_text("utf-8"), content_type=_TYPES[path.suffix])

    async def _report(self, request: web.Request) -> web.Response:
        self._require_token(request)
        try:
            page = Path(self._settings.report).read_bytes()
        except OSError as error:
            raise web.HTTPNotFound(text="there is no report") from error
        return web.Response(body=page, content_type="text/html", headers={_POLICY: _REPORT_POLICY})

    async def _stop(self, _request: web.Request) -> web.Response:
        await self._at_handler(RequestHandler.stop)
        while (outcome := await self._at_handler(RequestHandler.stop_outcome)).phase == "waiting":
            await asyncio.sleep(UPDATE_PERIOD_S)
        return web.json_response(
            outcome._asdict(), status=200 if outcome.phase == "obeyed" else 504
        )

    async def _reset(self, request: web.Request) -> web.Response:
        if (await self._fields(request)).get("confirmed") is not True:
            raise InputError("releasing the stop has to be confirmed")
        await self._at_handler(RequestHandler.reset)
        return web.json_response({})

    async def _lights(self, request: web.Request) -> web.Response:
        fields = await self._fields(request)
        mode = str(fields.get("mode"))
        if mode != "off" and fields.get("consented") is not True:
            raise InputError("flicker needs the rider's consent")
        consent = await self._at_handler(lambda handler, _: handler.switch_lights(mode))
        return web.json_response({"consent": consent})

    async def _choice(self, request: web.Request) -> web.Response:
        name = str((await self._fields(request)).get("name"))
        await self._at_handler(lambda handler, now_s: handler.choose(name, now_s))
        return web.json_response({})

    async def _park(self, request: web.Request) -> web.Response:
        parked = (await self._fields(request)).get("parked")
        if not isinstance(parked, bool):
            raise InputError("parked must be true or false")
        await self._at_handler(lambda handler, _: handler.park(parked))
        return web.json_response({})

    async def _edit(self, request: web.Request) -> web.Response:
        edit = Edit.from_json(json.dumps(await self._fields(request)))
        await self._at_handler(lambda handler, _: handler.edit(edit))
        return web.json_response({})

    async def _mark(self, request: web.Request) -> web.Response:
        mark = Mark.from_text(str((await self._fields(request)).get("text")))
        await self._at_handler(lambda handler, now_s: handler.mark(mark, now_s))
        return web.json_response({})

    async def _pose(self, request: web.Request) -> web.Response:
        pose = _pose((await self._fields(request)).get("pose"))
        await self._at_handler(lambda handler, _: handler.locate(pose))
        return web.json_response({})

    async def _picture(self, request: web.Request) -> web.Response:
        self._require_token(request)
        layer = request.match_info["layer"]
        picture = await self._at_handler(lambda handler, _: handler.pictures.get(layer))
        if picture is None:
            raise web.HTTPNotFound(text="there is no such picture")
        return web.Response(body=picture.png, content_type="image/png")

    async def _live(self, request: web.Request) -> web.WebSocketResponse:
        page = web.WebSocketResponse(max_msg_size=MAX_MESSAGE_BYTES, compress=False, timeout=1.0)
        await page.prepare(request)
        code: int = WSCloseCode.POLICY_VIOLATION
        if not self._access.admits(request.query.get("token", "")):
            code = NEEDS_TOKEN
        elif self.pages >= self._settings.max_clients:
            code = WSCloseCode.TRY_AGAIN_LATER
        else:
            self.pages += 1
            try:
                await self._update(page)
            except (InputError, ConnectionError, asyncio.TimeoutError):
                pass  # the page is closed below, and will connect again if it can
            finally:
                self.pages -= 1
        await page.close(code=code, drain=False)
        return page

    async def _update(self, page: web.WebSocketResponse) -> None:
        await page.send_json({"floor": await self._at_handler(lambda handler, _: handler.floor)})
        had_rows, due_s = 0, 0.0
        while (message := await page.receive(SILENT_PAGE_S)).type is WSMsgType.TEXT:
            request = _parse(message.data)
            held_s = max(0.0, due_s - time.monotonic())
            await asyncio.sleep(held_s)
            due_s = time.monotonic() + UPDATE_PERIOD_S
            state = await self._look(request, had_rows)
            had_rows = state["eeg_rows"]
            await asyncio.wait_for(page.send_json(state | {"held_s": held_s}), SILENT_PAGE_S)

    async def _look(self, request: dict[str, Any], had_rows: int) -> dict[str, Any]:
        return await self._at_handler(lambda handler, now_s: handler.look(request, had_rows, now_s))


def _parse(text: str | bytes) -> dict[str, Any]:
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise InputError("the message must be a JSON object")
    return fields


def _pose(values: object) -> Pose:
    if not (
        isinstance(values, list)
        and len(values) == len(Pose._fields)
        and all(type(value) in (int, float) and abs(value) < MAX_COORDINATE_M for value in values)
    ):
        raise InputError("a pose is [x, y, heading], in metres and radians")
    return Pose(*map(float, values))


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        if port and error.errno in (errno.EADDRINUSE, errno.EACCES):
            return _listen(host, 0)  # a taken port must not end the drive
        raise InputError(f"the screen cannot listen on {host}: {error.strerror}") from error
