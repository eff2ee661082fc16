"""The addresses below the token. All only read, and none takes a path."""

import asyncio
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route

from leadlca.present import render
from leadlca.view import layout
from leadlca.view.panels.downloads import finished
from leadlca.view.visit import PageSession, Visit
from leadlca.view.widgets import PARTS

_STATIC = Path(__file__).with_name("static")
_FILES = {
    "": _STATIC / "index.html",
    "report.css": Path(render.__file__).with_name("page.css"),
    **{file.name: file for file in _STATIC.iterdir() if file.suffix in (".js", ".css")},
}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # Windows' registry may say otherwise
_TICK = 0.05


def application(session: PageSession, token: str, is_ending: Callable[[], bool]) -> Starlette:
    async def answered(request: Request, answer: Callable[[Visit], Response]) -> Response:
        query = dict(request.query_params)
        done = asyncio.wrap_future(session.jobs.start("page", lambda _: answer(session.visit(query))).future)
        while not (await asyncio.wait([done], timeout=_TICK))[0]:
            if is_ending():
                done.cancel()
                return Response(status_code=503)
        return done.result()

    async def static(request: Request) -> Response:
        file = _FILES.get(request.path_params.get("name", ""))
        return FileResponse(file, media_type=_TYPES[file.suffix]) if file else Response(status_code=404)

    async def page(request: Request) -> Response:
        return await answered(request, lambda visit: JSONResponse(layout.page(visit)))

    async def part(request: Request) -> Response:
        if (name := request.path_params["name"]) not in PARTS:
            return Response(status_code=404)
        return await answered(request, lambda visit: JSONResponse(layout.part_of(visit, name)))

    async def download(request: Request) -> Response:
        return await answered(request, _attachment)

    async def saves(_: Request) -> Response:
        async def versions() -> AsyncIterator[str]:
            told = None
            while not is_ending():
                if told != (told := session.version):
                    yield f"retry: 1000\ndata: {told}\n\n"
                await asyncio.sleep(_TICK)

        return StreamingResponse(versions(), media_type="text/event-stream")

    routes = [Route("/page", page), Route("/part/{name}", part), Route("/download", download), Route("/saves", saves)]
    return Starlette(routes=[Mount(f"/{token}", routes=[*routes, Route("/", static), Route("/{name}", static)])])


def _attachment(visit: Visit) -> Response:
    if (file := finished(visit)) is None:
        return Response(status_code=404)
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name, safe='', errors='replace')}"}
    return Response(file.content, media_type="application/octet-stream", headers=headers)
