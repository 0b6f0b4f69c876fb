// A mix's timeline and tracks, with the person's corrections.

import { nameOf } from "./card.js";
import { clock } from "./clock.js";
import { hueOf, make } from "./dom.js";
import { downloads } from "./downloads.js";
import { Editor } from "./editor.js";
import { Player } from "./player.js";
import { language, say } from "./texts.js";

const UNSURE_BELOW = 0.7; // as in the chat

export class Tracklist {
  #editor = null;
  #blocks;
  #rows;
  #playhead = make("i", { class: "playhead", hidden: "" });
  isUnsaved = false;

  constructor(place, job, file, leave) {
    this.segments = job.result.segments;
    this.duration_s = this.segments.at(-1).end_s;
    this.player = new Player(file, () => this.#showPlaying());
    const button = (number, attributes) => make("button", { type: "button", onclick: () => this.#open(number), ...attributes });
    this.#blocks = this.segments.map((_, number) => button(number, { "--hue": hueOf(number), tabindex: -1 }));
    this.#rows = this.segments.map((_, number) => button(number, { class: "track", "--hue": hueOf(number) }));
    const title = make("h2", { tabindex: -1 }, file.name);
    const items = this.#rows.map((row) => make("li", {}, row));
    const notes = job.result.notes.map((note) => make("p", { class: "small" }, note));
    const panels = [
      [this.#head(title, leave), this.#timeline()],
      [make("p", { class: "small" }, say("timeline_hint")), make("ol", { class: "tracks" }, items), ...notes],
      downloads(job.id, this),
    ];
    place.replaceChildren(make("div", { class: "mix" }, panels.map((parts) => make("div", { class: "panel" }, parts))));
    this.#show();
    title.focus();
  }

  correct(number, changes) {
    Object.assign(this.segments[number], changes, { isCorrected: true }, "start_s" in changes && { confidence: 1 });
    this.isUnsaved = true;
    this.#show();
  }

  endOf(number) {
    return this.segments[number + 1]?.start_s ?? this.duration_s;
  }

  #head(title, leave) {
    const summary = say("summary", { duration: clock(this.duration_s), count: this.segments.length });
    const another = make("button", { type: "button", onclick: leave }, say("another"));
    return make("div", { class: "mix-head" }, make("div", {}, title, make("p", { class: "soft" }, summary)), another);
  }

  #timeline() {
    const bar = make("div", { class: "timeline", role: "group", "aria-label": say("timeline") }, this.#blocks, this.#playhead);
    const marks = [0, 0.25, 0.5, 0.75, 1].map((share) => make("span", {}, clock(share * this.duration_s)));
    return make("div", {}, bar, make("div", { class: "axis small figures", "aria-hidden": "true" }, marks));
  }

  #open(number) {
    const wasOpen = this.#editor?.number === number;
    this.#editor?.element.remove();
    this.#editor = wasOpen ? null : new Editor(this, number);
    if (this.#editor) {
      this.#rows[number].after(this.#editor.element);
      this.#rows[number].parentElement.scrollIntoView({ block: "nearest" });
      this.player.hear(this.segments[number].start_s);
    } else {
      this.player.pause();
    }
    this.#show();
  }

  #show() {
    this.segments.forEach((segment, number) => {
      const [block, row, isOpen] = [this.#blocks[number], this.#rows[number], this.#editor?.number === number];
      const share = (this.endOf(number) - segment.start_s) / this.duration_s;
      const label = { number: number + 1, time: clock(segment.start_s), name: nameOf(segment) || say("unknown") };
      block.textContent = share > 0.04 ? number + 1 : "";
      block.title = say("boundary", label);
      block.style.setProperty("--width", `${100 * share}%`);
      block.setAttribute("aria-label", block.title);
      block.setAttribute("aria-pressed", isOpen);
      for (const element of [block, row.parentElement]) element.classList.toggle("unnamed", !nameOf(segment));
      row.setAttribute("aria-expanded", isOpen);
      row.replaceChildren(...cellsOf(segment, number));
    });
    this.#showPlaying();
  }

  #showPlaying() {
    this.#playhead.hidden = !this.player.isPlaying;
    this.#playhead.style.setProperty("--place", `${(100 * this.player.place_s) / this.duration_s}%`);
    this.#editor?.showPlaying();
  }
}

function cellsOf(segment, number) {
  const change = segment.match && Math.abs(segment.match.tempo - 1) >= 0.005 && segment.match.tempo - 1;
  const tempo = change && change.toLocaleString(language, { style: "percent", signDisplay: "always", maximumFractionDigits: 1 });
  const remarks = [segment.artist, segment.bpm && `${Math.round(segment.bpm)} BPM`, segment.camelot, tempo];
  const mark = segment.isCorrected ? "corrected" : segment.confidence < UNSURE_BELOW && "unsure";
  return [
    make("span", { class: "number" }, String(number + 1)),
    make(
      "span",
      {},
      make("b", {}, segment.title || say("unknown")),
      make("span", { class: "small" }, remarks.filter(Boolean).join(" · ")),
    ),
    make("span", { class: "time figures" }, clock(segment.start_s), mark && make("span", { class: `mark ${mark}` }, say(mark))),
  ];
}
