// The microphone, with its last half minute kept.

import { say } from "./texts.js";
import { wavOf } from "./wav.js";

const LEAST_RATE_HZ = 16000;
const CUT_OFF_HZ = 6500; // the search hears nothing above 5 kHz
const BLOCK_S = 0.05;
const KEPT_S = 31;

export class Microphone {
  #context;
  #stream;
  #rate_hz;
  #blocks = [];
  #wake = () => {};
  heard_s = 0;
  isOpen = true;
  isLost = false;

  /** `onLevel` is told each moment's loudness, from 0 to 1. */
  async open(onLevel) {
    if (!isSecureContext) throw new Error(say("mic_insecure"));
    this.#context = new AudioContext(); // before any wait, while the press still counts as the reason
    try {
      // These filters are made for speech, and take music for noise.
      const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
      this.#stream = await navigator.mediaDevices.getUserMedia({ audio });
    } catch (error) {
      throw new Error(say(error.name === "NotAllowedError" ? "mic_refused" : "mic_missing"));
    }
    if (this.isOpen) await this.#context.audioWorklet.addModule("static/capture.js").catch(() => (this.isLost = true));
    if (!this.isOpen) return this.close();
    if (this.isLost) throw new Error(say("offline"));
    this.#connect(onLevel);
  }

  close() {
    this.isOpen = false;
    for (const track of this.#stream?.getTracks() ?? []) track.stop();
    this.#context?.close().catch(() => {});
    this.#wake();
  }

  /** Waits until that much has been heard in all, or the microphone is closed. */
  async reach(heard_s) {
    while (this.isOpen && this.heard_s < heard_s) await new Promise((resolve) => (this.#wake = resolve));
    if (this.isLost) throw new Error(say("mic_lost"));
  }

  /** The latest seconds as a file. */
  clip(length_s = KEPT_S) {
    return wavOf(this.#blocks.slice(-Math.round(length_s / BLOCK_S)), this.#rate_hz);
  }

  #connect(onLevel) {
    const context = this.#context;
    const step = Math.max(1, Math.floor(context.sampleRate / LEAST_RATE_HZ));
    this.#rate_hz = Math.round(context.sampleRate / step);
    const processorOptions = { step, blockSamples: Math.round(BLOCK_S * this.#rate_hz) };
    const mono = { channelCount: 1, channelCountMode: "explicit" };
    const capture = new AudioWorkletNode(context, "capture", { processorOptions, ...mono });
    const lowPass = () => new BiquadFilterNode(context, { frequency: CUT_OFF_HZ, Q: -3 });
    const source = context.createMediaStreamSource(this.#stream);
    source.connect(lowPass()).connect(lowPass()).connect(capture).connect(context.destination); // it stays silent
    capture.port.onmessage = ({ data: block }) => {
      if (!this.isOpen) return;
      if (this.#blocks.push(block) > KEPT_S / BLOCK_S) this.#blocks.shift();
      this.heard_s += BLOCK_S;
      onLevel(levelOf(block));
      this.#wake();
    };
    this.#stream.getTracks()[0].onended = () => {
      this.isLost = true;
      this.close();
    };
    context.resume();
  }
}

/** 0 at -55 dB and below, and 1 at -10 dB and above. */
function levelOf(block) {
  const power = block.reduce((sum, sample) => sum + sample * sample, 1e-9) / block.length;
  return Math.min(1, Math.max(0, (10 * Math.log10(power) + 55) / 45));
}
