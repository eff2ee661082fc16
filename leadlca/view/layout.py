"""The frame of the page: its heading and tabs, and which panel, part or file answers at each address."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markupsafe import Markup
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response, StreamingResponse
from starlette.routing import Mount, Route

from leadlca.analyses import ANALYSES, Analysis
from leadlca.flowsheet.periods import period_of_year
from leadlca.present import render
from leadlca.present.document import LANGUAGE_TAG, Badge
from leadlca.present.wording import Figures, title_of
from leadlca.text import Text, capital, in_context, languages
from leadlca.view.panels import analyses, details, downloads, mend, result, search, what_if
from leadlca.view.snapshot import problems_of
from leadlca.view.visit import PageSession, Visit
from leadlca.view.widgets import PARTS, Draw, Html, Tag, doubts, note, notices, progress, rendered, select

_OWN_NAME = in_context("the language's name in itself", "English")
_LOST = Text("leadlca view has stopped, so this page no longer follows the study. Start it again in the terminal.")


@dataclass(frozen=True)
class Tab:
    title: Text
    draw: Draw
    needs_result: bool = True
    applies: Callable[[Visit], object] = lambda visit: visit.snapshot


def _below_doubts(draw: Draw) -> Draw:
    return lambda visit: (doubts(visit.warnings), draw(visit))


def _tab_of(analysis: Analysis, title: Text) -> Tab:
    panel = _below_doubts(analyses.listed(analysis))
    return Tab(title, panel, applies=lambda visit: visit.has_result and analysis.applies(visit.solved))


TABS = {
    "start": Tab(
        in_context("tab", "Start"), downloads.start_panel, False, lambda visit: not visit.follows and not visit.snapshot
    ),
    "result": Tab(in_context("tab", "Result"), result.panel),
    "flowsheet": Tab(in_context("tab", "Flowsheet"), details.diagram_panel),
    "sankey": Tab(in_context("tab", "Sankey"), details.diagram_panel),
    "mend": Tab(in_context("tab", "To mend"), mend.panel),
    "what-if": Tab(in_context("tab", "What if"), _below_doubts(what_if.panel)),
    "uncertainty": Tab(in_context("tab", "Uncertainty"), _below_doubts(analyses.uncertainty)),
    "trend": Tab(in_context("tab", "Trend"), _below_doubts(analyses.trend), False, lambda visit: len(visit.years) > 1),
    "impacts": Tab(
        in_context("tab", "Impact categories"), _below_doubts(analyses.categories), applies=analyses.has_categories
    ),
    **{analysis.name: _tab_of(analysis, analysis.title) for analysis in ANALYSES if analysis.title},
    "search": Tab(in_context("tab", "Search"), search.panel, False, lambda visit: True),
    "downloads": Tab(in_context("tab", "Downloads"), downloads.panel),
}


def part_of(visit: Visit, name: str) -> dict[str, Any]:
    return {"version": visit.version, "html": _safely(PARTS[name], visit)}


def page(visit: Visit) -> dict[str, Any]:
    tabs = {name: tab for name, tab in TABS.items() if tab.applies(visit)}
    shown = name if (name := visit.query.get("tab", "")) in tabs else next(iter(tabs))
    draw = mend.errors if visit.errors and tabs[shown].needs_result else tabs[shown].draw
    if visit.follows and not visit.snapshot:
        tabs, draw = {}, lambda _: progress(Text("Reading the study…"))
    links = [_link(name, tab, is_shown=name == shown) for name, tab in tabs.items()]
    header = Tag("header", _heading(visit), Tag("div.tabs", links, _origin(visit), role="navigation"))
    panel = Tag("main", Markup(_safely(draw, visit)), id="panel", data_tab=shown, tabindex=-1)
    html = rendered((header, Tag("p.notice.bad", _LOST, id="lost", role="alert"), panel), visit.lang)
    return {"version": visit.version, "lang": LANGUAGE_TAG(visit.lang), "title": _title(visit), "html": html}


def _safely(draw: Draw, visit: Visit) -> str:
    try:
        return rendered(draw(visit), visit.lang)
    except Exception as error:
        return rendered(notices(problems_of(error), "bad"), visit.lang)


def _link(name: str, tab: Tab, *, is_shown: bool) -> Tag:
    current = "page" if is_shown else None
    return Tag("a", tab.title, href=f"?tab={name}", id=f"tab-{name}", data_set=f"tab={name}", aria_current=current)


def _title(visit: Visit) -> str:
    if visit.has_result:
        return title_of(visit.solved)
    return visit.snapshot.path.name if visit.snapshot else "leadlca"


def _origin(visit: Visit) -> Html:
    """Which file is followed; or, from a shipped model, the way back."""
    if (snapshot := visit.snapshot) is None:
        return None
    if not visit.follows:
        return Tag("span.origin", Tag("a", Text("All models"), href="?", data_start=True))
    read = Text("{file}, read at {time}", file=snapshot.path.name, time=f"{snapshot.time:%H:%M:%S}")
    return Tag("span.origin", read, title=snapshot.path)


def _heading(visit: Visit) -> Tag:
    standing, basis = mend.count_of_errors(visit) if visit.errors else None, None
    if visit.has_result:
        figure, basis = Figures(visit.solved), note(visit.solved.basis)
        footprint = Tag("span", Tag("b", figure(visit.result.footprint)), " ", figure.unit, id="footprint")
        provisional = Badge(Text("provisional"), "caution") if visit.result.provisional else None
        standing = footprint, provisional, mend.verdict(visit)
    name = Tag("div.name", Tag("h1", _title(visit)), basis)
    choices = Tag("form.choices", list(_choices(visit)))
    return Tag("div.top", name, Tag("div.standing", standing, role="status"), choices)


def _years(visit: Visit) -> dict[str, str]:
    """Each with the period that it stands for. The study's own period comes first, if it is none of them."""
    chosen = [visit.options["year"]] if "year" in visit.options else []
    if not (years := sorted({*visit.years, *chosen})):
        return {}
    periods = {str(year): str(period_of_year(visit.study, year) if year in visit.years else year) for year in years}
    own = str(visit.study.period or "–")
    is_listed = own in periods.values() or (visit.study.period is None and len(visit.years) == 1)
    return periods if is_listed else {"": own} | periods


def _choices(visit: Visit) -> Iterator[Html]:
    if len(visit.products) > 1:
        grades = {
            row.name: f"{row.name} ({row.grade})" for row in visit.study.products if row.grade not in ("", row.name)
        }
        names = {visit.saved.as_typed(name): grades.get(name, name) for name in visit.products}
        yield select(in_context("choice of", "Product"), "product", names, visit.typed_options.get("product"))
    if len(years := _years(visit)) > 1:
        own = "" if "" in years else visit.study.settings.reference_year
        yield select(capital(Text("year")), "year", years, str(visit.options.get("year", own)))
    for lang in (lang for lang in languages() if lang != visit.lang):
        yield Tag("a", _OWN_NAME(lang), href=f"?lang={lang}", id="language", lang=lang, data_set=f"lang={lang}")


_STATIC = Path(__file__).with_name("static")
_FILES = {
    "": _STATIC / "index.html",
    "report.css": Path(render.__file__).with_name("page.css"),
    **{file.name: file for file in _STATIC.iterdir() if file.suffix in (".js", ".css")},
}
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # Windows' registry may say otherwise
_TICK = 0.05


def application(session: PageSession, token: str, is_ending: Callable[[], bool]) -> Starlette:
    """The addresses below the token. All only read, and none takes a path."""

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

    async def whole(request: Request) -> Response:
        return await answered(request, lambda visit: JSONResponse(page(visit)))

    async def part(request: Request) -> Response:
        if (name := request.path_params["name"]) not in PARTS:
            return Response(status_code=404)
        return await answered(request, lambda visit: JSONResponse(part_of(visit, name)))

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

    routes = [Route("/page", whole), Route("/part/{name}", part), Route("/download", download), Route("/saves", saves)]
    return Starlette(routes=[Mount(f"/{token}", routes=[*routes, Route("/", static), Route("/{name}", static)])])


def _attachment(visit: Visit) -> Response:
    if (file := downloads.finished(visit)) is None:
        return Response(status_code=404)
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name, safe='', errors='replace')}"}
    return Response(file.content, media_type="application/octet-stream", headers=headers)
