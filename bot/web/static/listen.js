// Naming one song, from the microphone or from a file.

import { showCard } from "./card.js";
import { prompt, showLevel, showRecording } from "./dial.js";
import { byId, showError } from "./dom.js";
import { stopExcerpt } from "./excerpt.js";
import { onChoose } from "./files.js";
import { askAs, keepListening } from "./keep_listening.js";
import { Microphone } from "./microphone.js";
import { ask, formOf } from "./server.js";
import { say } from "./texts.js";

const LOOKS_S = [2, 3, 4.5, 6, 8, 11, 15, 20, 25, 30];
const PATIENT_FROM_S = 8;
// Every look is another chance to be wrong. So a match ends the listening only above this, or when two looks agree.
const SURE_AT_ONCE = 0.99;

let session = null; // { microphone, stopper } while there is work

export function setUpListening() {
  showRecording(false);
  rest();
  if (!isSecureContext) byId("hint").textContent = say("mic_insecure");
  byId("record").onclick = () => (session?.microphone?.isOpen ? session.microphone.close() : listen());
  byId("keep").onchange = () => (byId("keep").checked ? listen() : stopListening());
  onChoose(byId("clip-file"), nameFile);
}

export function stopListening() {
  session?.stopper.abort();
  session?.microphone?.close();
  stopExcerpt();
}

export function nameFile(file) {
  return work(null, async (signal) => {
    prompt("searching");
    showCard(await ask("POST", "page/answers", { body: formOf(file), signal }), file);
  });
}

function listen() {
  const microphone = new Microphone();
  return work(microphone, async (signal) => {
    showRecording(true);
    prompt("asking", "asking_hint");
    await microphone.open(showLevel);
    if (microphone.isOpen) await (byId("keep").checked ? keepListening : listenUntilSure)(microphone, signal);
  });
}

async function listenUntilSure(microphone, signal) {
  const listener = crypto.randomUUID();
  let answer, clip;
  for (const look_s of LOOKS_S) {
    if (microphone.isOpen && microphone.heard_s > look_s && look_s !== LOOKS_S.at(-1)) continue; // the server is slow
    prompt("listening", look_s > PATIENT_FROM_S ? "longer_hint" : "listening_hint");
    await microphone.reach(look_s);
    const isLast = !microphone.isOpen;
    if (microphone.heard_s < LOOKS_S[0] - 0.5) return;
    if (isLast) {
      showRecording(false);
      prompt("searching");
    }
    clip = microphone.clip();
    answer = await askAs(listener, clip, signal);
    if (isLast || isSure(answer)) break;
  }
  showCard(answer, clip);
}

const isSure = ({ verdict, matches, is_play_heard }) =>
  is_play_heard || (verdict === "match" && matches[0].confidence >= SURE_AT_ONCE);

/** Runs a task in place of any other, and leaves the dial at rest. */
async function work(microphone, task) {
  stopListening();
  showError(null);
  showRecording(false);
  if (!microphone || !byId("keep").checked) byId("results").replaceChildren();
  const own = (session = { microphone, stopper: new AbortController() });
  await task(own.stopper.signal).catch(showError);
  microphone?.close();
  if (session !== own) return;
  session = null;
  byId("keep").checked = false;
  showRecording(false);
  rest();
}

function rest() {
  prompt(byId("results").firstChild ? "again" : "idle", "idle_hint");
}
