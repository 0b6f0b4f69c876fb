"""The API's calls that start a job, follow it, stop it and export its result."""

import io
import zipfile
from collections.abc import Callable, Coroutine, Sequence
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from fastapi import Response

from bot.jobs.pool import Ticket, WorkerPool
from bot.jobs.tasks.indexing import update_index
from bot.jobs.tasks.mixes import export_mix, find_plays, parse_tracklist, split_and_keep
from bot.render.exports import PLAY_COLUMNS, csv_line, play_csv
from bot.render.texts import Refusal
from bot.web import schemas
from bot.web.call import Call, ThisCall
from bot.web.errors import report
from bot.web.job_json import job_json
from bot.web.jobs import JobKind, WebJob
from bot.web.replies import Json
from bot.web.uploads import Upload
from hashprint.mixes.options import MixRequest
from hashprint.tracklists.entry import Entry
from hashprint.util.text import safe_stem

router = schemas.api_router()

_FILES = {
    "cue": (".cue", "application/x-cue"),
    "csv": (".csv", "text/csv"),
    "labels": ("-labels.txt", "text/plain"),
    "chapters": ("-chapters.txt", "text/plain"),
    "m3u": (".m3u8", "audio/x-mpegurl"),
    "plot": (".png", "image/png"),
    "zip": (".zip", "application/zip"),
}
_STARTED: dict[str, Any] = {"status_code": 202, "response_model": schemas.Job}
_A_FILE: dict[str, Any] = {
    "response_class": Response,
    "responses": {
        200: {"description": "The file.", "content": {kind: {} for _, kind in _FILES.values()}},
        "4XX": {
            "description": "Refused.",
            "content": {"application/json": {"schema": schemas.Error.model_json_schema()}},
        },
    },
}


@router.post("/segment", **_STARTED, openapi_extra=schemas.MixForm.described())
async def segment(call: ThisCall) -> Json:
    """Starts to turn a DJ mix into a tracklist. The job's result is that of `hashprint segment --json`."""
    call.site.jobs.check_room(call.client)
    async with call.upload() as upload:
        form, pool = schemas.MixForm.of(upload), call.site.pools.long
        listed = await call.run(parse_tracklist, upload.fields["tracklist"]) if form.tracklist else None
        wishes = MixRequest(form.tracks, listed, form.shortest, form.longest)
        return _start(
            call, "segment", pool, lambda ticket: pool.run(ticket, split_and_keep, upload.path, wishes), upload
        )


@router.post("/monitor", **_STARTED, openapi_extra=schemas.RecordingForm.described())
async def monitor(call: ThisCall) -> Json:
    """Starts to find every play in a long recording. The result's `plays` are the lines of `hashprint monitor`."""
    call.site.jobs.check_room(call.client)
    async with call.upload() as upload:
        pool = call.site.pools.long
        return _start(call, "monitor", pool, lambda ticket: pool.run(ticket, find_plays, upload.path), upload)


@router.post("/reindex", **_STARTED)
async def reindex(call: ThisCall, full: bool = False) -> Json:
    """Starts to bring the index up to date. The job's result is that of `hashprint index --json`."""
    pool, settings = call.site.pools.index, call.settings
    if pool.running or call.site.jobs.is_updating():
        raise Refusal("reindex.busy")
    wishes = settings.music, settings.methods, settings.exclude, settings.code_page
    return _start(call, "reindex", pool, lambda ticket: pool.run(ticket, update_index, *wishes, full=full))


@router.get("/jobs/{id}", response_model=schemas.Job)
async def job(call: ThisCall, id: str) -> Json:
    """The job's progress, and then its result or its error."""
    return Json(job_json(call.site.jobs.find(id), call))


@router.delete("/jobs/{id}", status_code=204)
async def cancel(call: ThisCall, id: str) -> None:
    """Stops the job if it is unfinished, and forgets it."""
    await call.site.jobs.remove(call.site.jobs.find(id))


@router.get("/jobs/{id}/{form}", **_A_FILE)
async def export(call: ThisCall, id: str, form: schemas.ExportForm) -> Response:
    """A tracklist in any form, or plays as CSV. Over 99 tracks take several cue sheets, which come as a ZIP file."""
    return await _export(call, call.site.jobs.find(id), form, None)


@router.post("/jobs/{id}/{form}", **_A_FILE)
async def export_corrected(call: ThisCall, id: str, form: schemas.ExportForm, body: schemas.Corrections) -> Response:
    """A tracklist with other starts and names. The job's own result stays as it is."""
    entries = [Entry(one.artist, one.title, one.start_s) for one in body.segments]
    return await _export(call, call.site.jobs.find(id), form, entries)


def _start(
    call: Call,
    kind: JobKind,
    pool: WorkerPool,
    work: Callable[[Ticket], Coroutine[Any, Any, Any]],
    upload: Upload | None = None,
) -> Json:
    site = call.site

    async def reported(ticket: Ticket) -> Any:
        try:
            return await work(ticket)
        except Exception as error:
            report(error, site)
            raise

    return Json(job_json(site.jobs.start(kind, call.client, pool, reported, upload), call), 202)


async def _export(call: Call, job: WebJob, form: str, corrections: Sequence[Entry] | None) -> Response:
    if not job.task.done() or job.task.exception():
        raise Refusal("web_error.not_done")
    if job.kind == "segment":
        files = await call.run(export_mix, job.task.result(), form, job.file_name, corrections)
    elif (job.kind, form, corrections) == ("monitor", "csv", None):
        table = csv_line(PLAY_COLUMNS) + "".join(map(play_csv, job.task.result()[0]))
        files = [table.encode("ascii" if table.isascii() else "utf-8-sig")]
    else:
        raise Refusal("web_error.no_export")
    stem = safe_stem(PurePosixPath(job.file_name).stem)
    content, (ending, kind) = (files[0], _FILES[form]) if len(files) == 1 else (_zipped(files, stem), _FILES["zip"])
    saved_as = f"attachment; filename*=UTF-8''{quote(stem + ending)}"
    return Response(content, media_type=kind, headers={"Content-Disposition": saved_as})


def _zipped(sheets: Sequence[bytes], stem: str) -> bytes:
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for number, sheet in enumerate(sheets, 1):
            archive.writestr(f"{stem}-{number}.cue", sheet)
    return file.getvalue()
