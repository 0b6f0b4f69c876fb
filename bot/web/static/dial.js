// The large button, the ring that shows the level, and the words beside them.

import { byId, make } from "./dom.js";
import { say } from "./texts.js";

const BARS = 60;
const bars = Array.from({ length: BARS }, (_, number) => make("i", { "--turn": `${number / BARS}turn` }));
let next = 0;

byId("level").append(...bars);

export function showLevel(level) {
  bars[next++ % BARS].style.setProperty("--level", level.toFixed(2));
}

export function showRecording(isRecording) {
  byId("dial").classList.toggle("recording", isRecording);
  byId("record-label").textContent = say(isRecording ? "stop" : "listen");
  for (const bar of bars) bar.style.removeProperty("--level");
  next = 0;
}

export function prompt(state, hint) {
  for (const [id, words] of Object.entries({ state: say(state), hint: hint ? say(hint) : "" })) {
    if (byId(id).textContent !== words) byId(id).textContent = words; // or a screen reader repeats it
  }
}
