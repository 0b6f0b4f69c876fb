// The main page: asks for the key if there is one, and switches between the two views.

import { byId, pause, showError } from "./dom.js";
import { onDrop } from "./files.js";
import { nameFile, setUpListening, stopListening } from "./listen.js";
import { setUpMix, splitFile, stopPlaying } from "./mix.js";
import { access, ask } from "./server.js";
import { recall, remember } from "./stored.js";
import { language, loadTexts, say } from "./texts.js";

const view = () => (location.hash === "#mix" ? "mix" : "listen");

function showView() {
  for (const link of byId("tabs").children) {
    const name = link.hash.slice(1);
    byId(`${name}-view`).hidden = name !== view();
    if (name === view()) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
  showError(null);
  stopListening();
  stopPlaying();
}

function typedKey() {
  byId("key-form").hidden = false;
  byId("key").select();
  return new Promise((resolve) => {
    byId("key-form").onsubmit = (event) => {
      event.preventDefault();
      resolve(byId("key").value.trim().replace(/[^ -~]/g, "?")); // a header takes nothing else
    };
  });
}

/** The server's state, once it lets us in. */
async function enter() {
  access.token = recall("key");
  for (;;) {
    try {
      return await ask("GET", "page/state");
    } catch (error) {
      if (error.status !== 401) throw error;
      if (access.token) showError(new Error(say("key_wrong")));
      access.token = await typedKey();
    }
  }
}

async function showState(state) {
  access.limit_mb = state.limit_mb;
  while (state.notice) {
    if (byId("notice").textContent !== state.notice) byId("notice").textContent = state.notice;
    await pause(3);
    state = await ask("GET", "page/state").catch(() => state);
  }
  byId("notice").textContent = "";
  byId("track-count").textContent = say("tracks", { count: state.tracks.toLocaleString(language) });
}

async function start() {
  await loadTexts();
  const state = await enter();
  remember("key", access.token);
  byId("key-form").hidden = true;
  byId("tabs").hidden = false;
  byId("forget-key").hidden = !access.token;
  byId("forget-key").onclick = () => {
    remember("key", "");
    location.reload();
  };
  setUpListening();
  setUpMix();
  onDrop((file) => (view() === "mix" ? splitFile(file) : nameFile(file)));
  addEventListener("hashchange", showView);
  showView();
  await showState(state);
}

start().catch(showError);
