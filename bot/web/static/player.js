// Plays the mix around a boundary, from the person's own file. The server has deleted its copy.

const BEFORE_S = 4;
const AFTER_S = 12;

export class Player {
  #audio;
  #until_s = 0;
  canPlay = true;

  /** `onChange` is called whenever it moves, starts, stops or fails. */
  constructor(file, onChange) {
    this.#audio = new Audio(URL.createObjectURL(file));
    this.#audio.onplay = this.#audio.onpause = onChange;
    this.#audio.ontimeupdate = () => (this.place_s > this.#until_s ? this.pause() : onChange());
    this.#audio.onerror = () => {
      this.canPlay = false;
      onChange();
    };
  }

  get place_s() {
    return this.#audio.currentTime;
  }

  get isPlaying() {
    return this.canPlay && !this.#audio.paused;
  }

  hear(boundary_s) {
    this.#until_s = boundary_s + AFTER_S;
    this.#audio.currentTime = Math.max(0, boundary_s - BEFORE_S);
    this.#audio.play().catch(() => {}); // it was paused meanwhile, or `onerror` has told why
  }

  pause() {
    this.#audio.pause();
  }

  close() {
    this.pause();
    URL.revokeObjectURL(this.#audio.src);
  }
}
