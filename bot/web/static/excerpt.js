// The button that plays the matched track from the matched place.

import { busy, make } from "./dom.js";
import { send } from "./server.js";
import { say } from "./texts.js";

const audio = new Audio();

export const stopExcerpt = () => audio.pause();

export function excerptButton(answer) {
  let isLoaded = false;
  const onclick = busy(async (button) => {
    if (!isLoaded) {
      const { response } = await send("GET", `page/answers/${answer.id}/excerpt`);
      if (!button.isConnected) return; // the microphone may be listening again by now
      URL.revokeObjectURL(audio.src);
      audio.src = URL.createObjectURL(response);
      audio.onplay = audio.onpause = () => (button.textContent = say(audio.paused ? "play_excerpt" : "stop_excerpt"));
      isLoaded = true;
    }
    await (audio.paused ? audio.play() : audio.pause());
  });
  return make("button", { type: "button", onclick }, say("play_excerpt"));
}
