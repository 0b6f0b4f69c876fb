// The page behind the chat's upload link. The token follows a #, so that no proxy or link preview is sent it.

import { byId, make, showError } from "./dom.js";
import { onChoose, onDrop } from "./files.js";
import { showProgress } from "./progress.js";
import { access, ask, formOf, send } from "./server.js";
import { loadTexts, say } from "./texts.js";

function finish(heading, words) {
  const title = make("h2", { tabindex: -1 }, heading);
  byId("work").replaceChildren(make("div", { class: "panel narrow" }, title, make("p", { class: "soft" }, words)));
  title.focus();
}

function fail(error) {
  if (error.status === 401) return finish(say("upload_gone"), error.message);
  byId("work").replaceChildren();
  byId("start").hidden = false;
  showError(error);
}

async function upload(file) {
  if (byId("start").hidden) return;
  const stopper = new AbortController();
  byId("start").hidden = true;
  showError(null);
  try {
    const show = showProgress(byId("work"), file, () => stopper.abort());
    const onProgress = (fraction) => show("uploading", fraction);
    await send("POST", "page/upload", { body: formOf(file), signal: stopper.signal, onProgress });
    finish(say("upload_done"), say("upload_done_help"));
  } catch (error) {
    fail(error);
  }
}

async function start() {
  await loadTexts();
  access.token = location.hash.slice(1);
  onChoose(byId("file"), upload);
  onDrop(upload);
  access.limit_mb = (await ask("GET", "page/upload")).limit_mb;
  byId("start").hidden = false;
}

addEventListener("hashchange", () => location.reload()); // a new link, opened in the same tab
start().catch(fail);
