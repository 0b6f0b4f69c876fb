// Building the page. Strings become text nodes, so a title is never read as markup.

export const byId = (id) => document.getElementById(id);

/** An element. Keys that start with `on` are listeners, those with `--` are style variables; false leaves one out. */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else if (value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

/** Shows an error, or with none clears the last. */
export function showError(error) {
  if (error?.name === "AbortError") return;
  byId("error").textContent = error?.message ?? "";
  if (error) byId("error").scrollIntoView({ block: "nearest" });
}

/** A listener that marks its button as busy while it works, and shows what goes wrong. */
export function busy(work) {
  return async ({ currentTarget: button }) => {
    if (button.getAttribute("aria-busy")) return;
    button.setAttribute("aria-busy", "true");
    showError(null);
    await work(button).catch(showError);
    button.removeAttribute("aria-busy");
  };
}

/** Says it to a screen reader. */
export function announce(words) {
  byId("spoken").textContent = words;
}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/** A hue for each number, far from its neighbours'. */
export const hueOf = (number) => (18 + number * 137) % 360;
