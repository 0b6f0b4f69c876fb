// "Keep listening": what is playing now, and what has played.

import { headline, listing, nameOf } from "./card.js";
import { prompt } from "./dial.js";
import { announce, byId, make, showError } from "./dom.js";
import { ask, formOf } from "./server.js";
import { language, say } from "./texts.js";

const WINDOW_S = 8;
const STEP_S = 3;
const GONE_AFTER_S = 15; // outlasts a rest in the music, or a toast

const played = []; // the newest first; it lasts as long as the page

export async function keepListening(microphone, signal) {
  const awake = navigator.wakeLock?.request("screen").catch(() => null); // a locked phone stops recording
  let now = null;
  let earlier = null;
  prompt("listening", "keep_hint");
  show(now);
  try {
    for (await microphone.reach(STEP_S); microphone.isOpen; ) {
      const heard_s = microphone.heard_s;
      const answer = await match(microphone.clip(WINDOW_S), signal);
      const track = answer?.matches[0].track;
      if (answer && track === now?.track) {
        now.heard_s = heard_s;
      } else if (answer && track === earlier) { // among hundreds of looks, a single match may be chance
        now = { track, answer, heard_s };
        played.unshift({ ...answer.matches[0], at: new Date() });
        announce(`${say("now_playing")}: ${nameOf(answer.matches[0])}`);
        show(now);
      } else if (now && heard_s > now.heard_s + GONE_AFTER_S) {
        show((now = null));
      }
      earlier = track;
      await microphone.reach(heard_s + STEP_S);
    }
  } finally {
    byId("now")?.remove();
    (await awake)?.release();
  }
}

/** The answer if it is a match. A server that is away or busy does not end the evening. */
async function match(clip, signal) {
  try {
    const answer = await ask("POST", "page/answers", { body: formOf(clip), signal });
    showError(null);
    return answer.verdict === "match" ? answer : null;
  } catch (error) {
    if (signal.aborted || error.status === 401) throw error;
    showError(error);
    return null;
  }
}

function show(now) {
  const timeOf = ({ at }) => at.toLocaleTimeString(language, { timeStyle: "short" });
  const playing = now
    ? headline(now.answer, say("now_playing"))
    : [make("h3", {}, say("now_playing")), make("p", { class: "soft" }, say("nothing_playing"))];
  const history = listing(played, (play) => make("span", { class: "soft figures" }, timeOf(play)));
  byId("results").replaceChildren(
    make("div", { id: "now", class: "panel" }, playing),
    ...(played.length ? [make("div", { id: "played", class: "panel listing" }, make("h3", {}, say("played")), history)] : []),
  );
}
