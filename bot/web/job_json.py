"""A job as the API reports it."""

from collections.abc import Iterable
from typing import Any

from bot.render.exports import play_json
from bot.render.html import plain
from bot.render.index_exports import summary_json
from bot.render.mix import render_note
from bot.render.texts import Texts
from bot.web.call import Call
from bot.web.errors import explain
from bot.web.jobs import WebJob
from hashprint.tracklists.notes import Note
from hashprint.util.timefmt import clock


def job_json(job: WebJob, call: Call) -> dict[str, Any]:
    record = {"id": job.id, "kind": job.kind} | dict.fromkeys(("state", "progress", "time_left_s", "result", "error"))
    if not job.task.done():
        fraction, left_s = job.ticket.progress.fraction if job.ticket.progress else None, job.ticket.time_left_s()
        return record | {
            "state": "running" if job.ticket in job.pool.running else "queued",
            "progress": None if fraction is None else round(min(1.0, fraction), 3),
            "time_left_s": None if left_s is None else round(max(0.0, left_s), 1),
        }
    if isinstance(error := job.task.exception(), Exception):
        return record | {"state": "failed", "error": explain(error, call.site, call.texts).message}
    return record | {"state": "done", "progress": 1.0, "result": _result(job, call.texts)}


def _result(job: WebJob, texts: Texts) -> dict[str, Any]:
    result = job.task.result()
    if job.kind == "reindex":
        return summary_json(result)
    if job.kind == "segment":
        return {"query": job.file_name} | result.record | {"notes": _said(result.notes, texts)}
    plays, heard_s, is_damaged = result
    notes = [Note("cut_off", {"decoded": clock(heard_s)})] if is_damaged else []
    return {"query": job.file_name, "plays": list(map(play_json, plays)), "notes": _said(notes, texts)}


def _said(notes: Iterable[Note], texts: Texts) -> list[str]:
    return [str(note) if texts.language == "en" else plain(render_note(note, texts)) for note in notes]
