// An answer: its card, the five matches, and "Why?".

import { announce, busy, byId, hueOf, make } from "./dom.js";
import { excerptButton } from "./excerpt.js";
import { ask, formOf } from "./server.js";
import { say } from "./texts.js";

export const nameOf = ({ artist, title }) => [artist, title].filter(Boolean).join(" – ");

export function showCard(answer, clip) {
  const isNamed = answer.verdict !== "none";
  const hasMatches = answer.matches.length > 0;
  const why = make("figure", { hidden: "" });
  const buttons = [whyButton(answer, clip, why), isNamed && answer.may_listen && excerptButton(answer)];
  const card = make(
    "article",
    { id: "card", class: "panel" },
    isNamed ? headline(answer, answer.heading) : make("h2", {}, answer.heading),
    isNamed && make("div", { class: "small" }, answer.details.map((line) => make("p", {}, line))),
    answer.advice && make("p", { class: "advice" }, answer.advice),
    hasMatches && make("div", { class: "row" }, buttons),
    why,
    hasMatches && nearest(answer),
  );
  byId("results").replaceChildren(card);
  announce(`${answer.heading} ${isNamed ? nameOf(answer.matches[0]) : ""}`);
}

/** The best match's cover and names, under a few words. */
export function headline({ verdict, cover, matches: [best] }, words) {
  return make(
    "div",
    { class: "headline" },
    cover ? make("img", { class: "cover", src: cover, alt: "" }) : make("div", { class: "cover", "--hue": hueOf(best.track) }),
    make(
      "div",
      {},
      make("p", { class: `verdict ${verdict}` }, words),
      make("h2", { dir: "auto" }, best.title),
      best.artist && make("p", { dir: "auto" }, best.artist),
      best.album && make("p", { class: "small", dir: "auto" }, best.album),
    ),
  );
}

/** Tracks in a list, each with something at its side. */
export function listing(tracks, sideOf, remarkOf = () => "") {
  const item = (track) => {
    const remarks = make("span", { class: "small" }, [track.artist, remarkOf(track)].filter(Boolean).join(" · "));
    return make("li", {}, make("div", {}, make("b", {}, track.title), remarks), sideOf(track));
  };
  return make("ol", {}, tracks.map(item));
}

/** The best five. Under a sure match they are folded away. */
function nearest({ verdict, matches }) {
  const rows = listing(matches, chanceOf, ({ place }) => place);
  return make("details", { class: "listing", open: verdict !== "match" }, make("summary", {}, say("nearest")), rows);
}

function chanceOf({ confidence, percent }) {
  return percent && make("span", { class: "chance small figures", "--share": `${100 * confidence}%` }, percent);
}

function whyButton(answer, clip, figure) {
  const onclick = busy(async (button) => {
    if (!figure.firstChild) {
      const { picture, caption } = await ask("POST", `page/answers/${answer.id}/why`, { body: formOf(clip) });
      const paragraphs = caption.map((words) => make("p", {}, words));
      figure.append(make("img", { src: picture, alt: say("why_picture") }), make("figcaption", {}, paragraphs));
    }
    figure.hidden = !figure.hidden;
    button.setAttribute("aria-expanded", !figure.hidden);
  });
  return make("button", { type: "button", "aria-expanded": "false", onclick }, say("why"));
}
