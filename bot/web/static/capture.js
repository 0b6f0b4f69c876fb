// Runs in the audio thread: hands on the microphone's samples in blocks, at a fraction of their rate.

registerProcessor(
  "capture",
  class extends AudioWorkletProcessor {
    constructor({ processorOptions: { step, blockSamples } }) {
      super();
      Object.assign(this, { step, block: new Float32Array(blockSamples), count: 0 });
    }

    process([[samples = []]]) {
      for (const sample of samples) {
        this.block[Math.floor(this.count / this.step)] += sample / this.step;
        if (++this.count === this.block.length * this.step) {
          this.port.postMessage(this.block);
          this.block.fill(0);
          this.count = 0;
        }
      }
      return true;
    }
  },
);
