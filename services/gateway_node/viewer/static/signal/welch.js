// Power spectral density by Welch's method, as SciPy's `welch` gives it.

import { Fourier } from "./fourier.js";
import { mean } from "./statistics.js";

const SEGMENT_S = 2; // rounded up to a power of two of samples
const SEGMENTS = 3;
const OVERLAP = 0.75;
const HANN_MEAN_SQUARE = 3 / 8;

export class Welch {
  #rateHz;
  #size;
  #fourier;
  #window;
  #tapered;

  constructor(rateHz) {
    const size = 2 ** Math.ceil(Math.log2(SEGMENT_S * rateHz));
    this.#rateHz = rateHz;
    this.#size = size;
    this.#fourier = new Fourier(size);
    this.#tapered = new Float64Array(size);
    this.#window = this.#tapered.map((_, index) => Math.sin((Math.PI * index) / size) ** 2);
    this.binHz = rateHz / size;
    /** How many samples an estimate takes. */
    this.sampleCount = size * (1 + (SEGMENTS - 1) * (1 - OVERLAP));
  }

  /** One-sided, in µV²/Hz, for the bins below half the rate. */
  density(samplesUv) {
    const size = this.#size;
    const power = new Float64Array(size / 2);
    for (let first = 0; first + size <= this.sampleCount; first += size * (1 - OVERLAP)) {
      this.#fourier.addPower(this.#taper(samplesUv.subarray(first, first + size)), power);
    }
    const scale = SEGMENTS * HANN_MEAN_SQUARE * size * this.#rateHz;
    return power.map((sum, bin) => ((bin ? 2 : 1) * sum) / scale);
  }

  /** A gap counts as the mean. */
  #taper(samples) {
    const offset = mean(samples);
    for (let index = 0; index < samples.length; index++) {
      this.#tapered[index] = this.#window[index] * (samples[index] - offset || 0);
    }
    return this.#tapered;
  }
}
