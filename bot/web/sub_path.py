"""Serving the page under the path of `web_url`, whether the proxy keeps that path or strips it."""

from urllib.parse import unquote

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_PAGES = ("/", "/upload", "/openapi.json", "/page/upload")
_FOLDERS = ("/api/v1/", "/page/", "/static/")


class SubPath:
    """Strips the path where the proxy has not: with `/music`, `/music/page/state` becomes `/page/state`.

    The path may be one that we use ourselves, such as `/api`. So it is stripped only if the rest is an address of ours.
    """

    def __init__(self, app: ASGIApp, path: str) -> None:
        self._app, self._quoted, self._prefix = app, path, unquote(path)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app, path = self._app, scope["path"]
        if path.startswith(self._prefix) and path not in _PAGES:
            rest = path.removeprefix(self._prefix)
            if not rest:  # the page's addresses are relative, so it needs the closing slash
                app = RedirectResponse(f"{self._quoted}/")
            elif rest in _PAGES or rest.startswith(_FOLDERS):
                scope = {**scope, "path": rest}
        await app(scope, receive, send)
