"""JSON as the terminal prints it."""

import json
from typing import Any

from fastapi.responses import JSONResponse


class Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        return json.dumps(content).encode()  # in ASCII, since a path may hold bytes that are not UTF-8
