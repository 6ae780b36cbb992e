"""Who may talk to the editor: whoever has its printed address, and no other page in their browser."""

import secrets
from dataclasses import dataclass, field

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = "This is vario's editor. Open it by the whole address that `vario edit` printed, with its token."


@dataclass(frozen=True)
class Guard:
    """Wraps the application, and refuses every request that does not pass."""

    app: ASGIApp
    port: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.port}/?token={self.token}"

    @property
    def _cookie(self) -> str:
        """Browsers keep cookies by host alone, so each editor's has its port in its name."""
        return f"vario-{self.port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        given = request.query_params.get("token")
        token = request.cookies.get(self._cookie, "") if given is None else given
        passes = self._is_at_home(request) and secrets.compare_digest(token.encode(), self.token.encode())

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                if passes and given is not None:
                    headers.append("Set-Cookie", f"{self._cookie}={self.token}; HttpOnly; SameSite=Strict; Path=/")
            await send(message)

        await (self.app if passes else PlainTextResponse(_REFUSAL, 403))(scope, receive, send_with_headers)

    def _is_at_home(self, request: Request) -> bool:
        """A foreign Host is a name that was pointed at this machine; a foreign Origin is another page's request."""
        host = request.headers.get("host", "")
        own = [f"{name}:{self.port}".removesuffix(":80") for name in (HOST, "localhost")]
        return host in own and request.headers.get("origin") in (None, f"http://{host}")
