// The page's words, which are the table `page` of bot/messages/LANGUAGE/web.toml.

import { byId, make } from "./dom.js";
import { recall, remember } from "./stored.js";

let texts = {};
export let language = recall("language");

export const say = (key, values = {}) => texts[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
export const percent = (share) => new Intl.NumberFormat(language, { style: "percent" }).format(share);

/** Fetches the words, and puts them wherever the page names one. */
export async function loadTexts() {
  const reply = await fetch("page/texts", { headers: language ? { "Accept-Language": language } : {} });
  const loaded = await reply.json();
  ({ texts, language } = loaded);
  document.documentElement.lang = language;
  for (const element of document.querySelectorAll("[data-text], [data-label], [data-placeholder]")) {
    const { text, label, placeholder } = element.dataset;
    if (text) element.textContent = say(text);
    if (label) element.setAttribute("aria-label", say(label));
    if (placeholder) element.placeholder = say(placeholder);
  }
  offerLanguages(loaded.languages);
}

function offerLanguages(names) {
  const choice = byId("language");
  choice.append(...Object.entries(names).map(([code, name]) => make("option", { value: code, lang: code }, name)));
  choice.value = language;
  choice.hidden = false;
  choice.onchange = () => {
    remember("language", choice.value);
    location.reload();
  };
}
