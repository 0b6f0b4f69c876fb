// The buttons that save a tracklist. The server writes each form, with the corrections.

import { busy, make } from "./dom.js";
import { send } from "./server.js";
import { say } from "./texts.js";

const FORMS = ["cue", "csv", "chapters", "labels", "m3u", "plot"];

export function downloads(jobId, tracklist) {
  const buttonFor = (form) => {
    const onclick = busy(async () => {
      const segments = tracklist.segments.map(({ start_s, artist, title }) => ({ start_s, artist, title }));
      const body = new Blob([JSON.stringify({ segments })], { type: "application/json" });
      save(await send("POST", `api/v1/jobs/${jobId}/${form}`, { body }));
      tracklist.isUnsaved = false;
    });
    return make("button", { type: "button", class: form === "cue" && "primary", onclick }, say(`export_${form}`));
  };
  return [make("h3", {}, say("download")), make("div", { class: "row" }, FORMS.map(buttonFor))];
}

function save(request) {
  const name = decodeURIComponent(request.getResponseHeader("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(request.response);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
