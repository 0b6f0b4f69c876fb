"""The API's calls that answer at once."""

import time

from bot.jobs.tasks.identify import identify_plainly
from bot.jobs.tasks.indexing import read_status
from bot.render.exports import answer_json
from bot.render.index_exports import status_json
from bot.web import schemas
from bot.web.call import ThisCall
from bot.web.errors import explain
from bot.web.replies import Json
from hashprint.errors import AudioError, NoIndexError

router = schemas.api_router()


@router.post("/identify", response_model=schemas.Answer, openapi_extra=schemas.ClipForm.described())
async def identify(call: ThisCall) -> Json:
    """Names the music in a clip, as `hashprint identify --json` does."""
    async with call.upload() as upload:
        method, arrived_at = schemas.ClipForm.of(upload).method, time.monotonic()
        try:
            answer = await call.run(identify_plainly, upload.path, method)
        except AudioError as error:
            return Json({"query": upload.name, "error": explain(error, call.site, call.texts).message}, 422)
    call.site.stats.add_answer(answer.verdict, time.monotonic() - arrived_at)
    return Json({"query": upload.name} | answer_json(answer))


@router.get("/status", response_model=schemas.Status)
async def status(call: ThisCall) -> Json:
    """What the index holds, as `hashprint status --json` says it."""
    if (held := await call.run(read_status)) is None:
        raise NoIndexError
    return Json(status_json(held, call.settings.data))
