// A mix's way from a file to its tracklist.

import { byId, pause, showError } from "./dom.js";
import { onChoose } from "./files.js";
import { showProgress } from "./progress.js";
import { ask, formOf, send } from "./server.js";
import { say } from "./texts.js";
import { Tracklist } from "./tracklist.js";

const POLL_S = 0.5;

let current = null; // { stopper, id, tracklist }, each once there is one

export function setUpMix() {
  onChoose(byId("mix-file"), splitFile);
  addEventListener("beforeunload", (event) => {
    if (current && (!current.tracklist || current.tracklist.isUnsaved)) event.preventDefault();
  });
}

export function stopPlaying() {
  current?.tracklist?.player.pause();
}

export async function splitFile(file) {
  if (!leave()) return;
  const own = (current = { stopper: new AbortController() });
  const { signal } = own.stopper;
  byId("mix-start").hidden = true;
  try {
    const show = showProgress(byId("mix-work"), file, leave);
    const body = formOf(file, { tracks: byId("mix-count").value, tracklist: byId("mix-tracklist").value.trim() });
    let job = await ask("POST", "api/v1/segment", { body, signal, onProgress: (done) => show("uploading", done) });
    own.id = job.id;
    while (job.state === "queued" || job.state === "running") {
      show(job.state === "queued" ? "queued" : "working", job.progress, job.time_left_s);
      await pause(POLL_S);
      job = await latest(job, signal);
    }
    if (job.error) throw new Error(job.error);
    byId("mix-count").value = byId("mix-tracklist").value = "";
    own.tracklist = new Tracklist(byId("mix-work"), job, file, leave);
  } catch (error) {
    if (current === own) leave();
    showError(error);
  }
}

/** The job as it is now. A phone that has lost its connection asks again later. */
async function latest(job, signal) {
  try {
    const now = await ask("GET", `api/v1/jobs/${job.id}`, { signal });
    showError(null);
    return now;
  } catch (error) {
    if (error.status !== 0) throw error;
    showError(error);
    return job;
  }
}

/** Goes back to the start, unless the person would rather keep their corrections. */
function leave() {
  if (current?.tracklist?.isUnsaved && !confirm(say("discard"))) return false;
  current?.stopper.abort();
  current?.tracklist?.player.close();
  if (current?.id) send("DELETE", `api/v1/jobs/${current.id}`).catch(() => {}); // else it expires by itself
  current = null;
  showError(null);
  byId("mix-work").replaceChildren();
  byId("mix-start").hidden = false;
  byId("mix-file").focus();
  return true;
}
