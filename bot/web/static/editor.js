// The controls under one track: hear its start, move that, and correct its names.

import { clock, readClock } from "./clock.js";
import { announce, make } from "./dom.js";
import { say } from "./texts.js";

export class Editor {
  #tracklist;
  #segment;
  #time;
  #play;
  #fault = make("p", { class: "notice", role: "alert" });

  constructor(tracklist, number) {
    this.number = number;
    this.#tracklist = tracklist;
    this.#segment = tracklist.segments[number];
    const { player } = tracklist;
    const toggle = () => (player.isPlaying ? player.pause() : player.hear(this.#segment.start_s));
    this.#play = make("button", { type: "button", onclick: toggle });
    const start = number > 0 && this.#startControls(); // the first track starts with the mix
    const names = [this.#field("title"), this.#field("artist")];
    this.element = make("div", { class: "editor" }, names, start, this.#play, this.#fault);
  }

  showPlaying() {
    const { isPlaying, canPlay } = this.#tracklist.player;
    const label = say(isPlaying ? "pause" : "hear");
    if (this.#play.textContent !== label) this.#play.textContent = label;
    this.#play.disabled = !canPlay;
    if (!canPlay) this.#fault.textContent ||= say("cannot_play");
  }

  #field(name) {
    const oninput = ({ target }) => this.#tracklist.correct(this.number, { [name]: target.value.trim() });
    return make("label", {}, say(name), make("input", { value: this.#segment[name], maxlength: 1000, oninput }));
  }

  #startControls() {
    const onchange = () => this.#move(readClock(this.#time.value));
    this.#time = make("input", { class: "figures", value: clock(this.#segment.start_s), onchange });
    const nudge = (by_s) => {
      const label = say(by_s < 0 ? "earlier" : "later", { seconds: Math.abs(by_s) });
      const onclick = () => this.#move(this.#segment.start_s + by_s);
      return make("button", { type: "button", "aria-label": label, title: label, onclick }, `${by_s < 0 ? "−" : "+"}${Math.abs(by_s)}`);
    };
    return make("div", { class: "nudges" }, nudge(-5), nudge(-1), make("label", {}, say("start"), this.#time), nudge(1), nudge(5));
  }

  #move(start_s) {
    const tracklist = this.#tracklist;
    const first_s = Math.ceil(tracklist.segments[this.number - 1].start_s + 1);
    const last_s = Math.floor(tracklist.endOf(this.number) - 1);
    const isPossible = first_s <= start_s && start_s <= last_s;
    this.#fault.textContent = isPossible ? "" : say("bad_time", { first: clock(first_s), last: clock(last_s) });
    if (isPossible) {
      tracklist.correct(this.number, { start_s });
      tracklist.player.hear(start_s);
      announce(clock(start_s));
    }
    this.#time.value = clock(this.#segment.start_s);
  }
}
