// "Keep listening": what is playing now, and what has played.

import { headline, listing, nameOf } from "./card.js";
import { prompt } from "./dial.js";
import { announce, byId, make, showError } from "./dom.js";
import { ask, formOf } from "./server.js";
import { language, say } from "./texts.js";

const WINDOW_S = 8;
const STEP_S = 3;

// Both last as long as the page, so that a track is not listed again when listening is turned off and on.
const played = []; // the newest first
let listener;

export async function keepListening(microphone, signal) {
  const awake = navigator.wakeLock?.request("screen").catch(() => null); // a locked phone stops recording
  let now = null; // an answer that named the current play
  listener ??= crypto.randomUUID();
  prompt("listening", "keep_hint");
  show(now);
  try {
    for (await microphone.reach(STEP_S); microphone.isOpen; ) {
      const heard_s = microphone.heard_s;
      const answer = await search(microphone.clip(WINDOW_S), signal);
      if (answer?.is_play_heard && answer.play !== now?.play) {
        const [best] = answer.matches;
        if (!played.some(({ play }) => play === answer.play)) played.unshift({ ...best, play: answer.play, at: new Date() });
        announce(`${say("now_playing")}: ${nameOf(best)}`);
        show((now = answer));
      } else if (now && answer && !answer.play) {
        show((now = null));
      }
      byId("now")?.toggleAttribute("hidden", !answer); // while the server is away, nobody knows what is playing
      await microphone.reach(heard_s + STEP_S);
    }
  } finally {
    byId("now")?.remove();
    (await awake)?.release();
  }
}

/** The answer for a microphone's latest clip. The server compares it with that listener's earlier ones. */
export function askAs(listener, clip, signal) {
  const query = new URLSearchParams({ listener, at_s: performance.now() / 1000 });
  return ask("POST", `page/answers?${query}`, { body: formOf(clip), signal });
}

/** The answer, or null: a server that is away or busy does not end the listening. */
async function search(clip, signal) {
  try {
    const answer = await askAs(listener, clip, signal);
    showError(null);
    return answer;
  } catch (error) {
    if (signal.aborted || error.status === 401) throw error;
    showError(error);
    return null;
  }
}

function show(now) {
  const timeOf = ({ at }) => at.toLocaleTimeString(language, { timeStyle: "short" });
  const playing = now
    ? headline(now, say("now_playing"))
    : [make("h3", {}, say("now_playing")), make("p", { class: "soft" }, say("nothing_playing"))];
  const history = listing(played, (play) => make("span", { class: "soft figures" }, timeOf(play)));
  byId("results").replaceChildren(
    make("div", { id: "now", class: "panel" }, playing),
    ...(played.length ? [make("div", { id: "played", class: "panel listing" }, make("h3", {}, say("played")), history)] : []),
  );
}
