// The panel that shows a file's upload, and the work on it.

import { clock } from "./clock.js";
import { make } from "./dom.js";
import { percent, say } from "./texts.js";

/** Fills `place` with the panel. Returns the function that updates it. */
export function showProgress(place, file, cancel) {
  const stage = make("h2", { id: "stage", role: "status", tabindex: -1 }, say("uploading"));
  const bar = make("progress", { max: 1, value: 0, "aria-labelledby": "stage" });
  const figures = make("p", { class: "small figures" }, percent(0));
  const button = make("button", { type: "button", onclick: cancel }, say("cancel"));
  const name = make("p", { class: "soft" }, file.name);
  place.replaceChildren(make("div", { class: "panel narrow" }, stage, name, bar, figures, button));
  stage.focus();
  return (key, fraction, left_s = null) => {
    if (stage.textContent !== say(key)) stage.textContent = say(key);
    if (fraction === null) bar.removeAttribute("value");
    else bar.value = fraction;
    const parts = [fraction !== null && percent(fraction), left_s && say("time_left", { time: clock(left_s) })];
    figures.textContent = parts.filter(Boolean).join(" · ") || "\u00a0";
  };
}
