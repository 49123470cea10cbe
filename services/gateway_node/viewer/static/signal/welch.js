// Power spectral density by Welch's method, as SciPy's `welch` gives it.

const SEGMENT_S = 2; // rounded up to a power of two of samples
const SEGMENTS = 3;
const OVERLAP = 0.75;

export class Welch {
  #rateHz;
  #size;
  #window;
  #cosines;
  #sines;

  constructor(rateHz) {
    const size = 2 ** Math.ceil(Math.log2(SEGMENT_S * rateHz));
    const angles = Float64Array.from({ length: size }, (_, index) => (2 * Math.PI * index) / size);
    this.#rateHz = rateHz;
    this.#size = size;
    this.#cosines = angles.map(Math.cos);
    this.#sines = angles.map(Math.sin);
    this.#window = this.#cosines.map((cosine) => (1 - cosine) / 2); // Hann
    this.binHz = rateHz / size;
    /** How many samples an estimate takes. */
    this.sampleCount = size * (1 + (SEGMENTS - 1) * (1 - OVERLAP));
  }

  /** One-sided, in µV²/Hz, for the bins below half the rate. A gap counts as the mean. */
  density(samplesUv) {
    const size = this.#size;
    const windowPower = (3 / 8) * size;
    const density = new Float64Array(size / 2);
    for (let segment = 0; segment < SEGMENTS; segment++) {
      const first = segment * size * (1 - OVERLAP);
      const real = this.#tapered(samplesUv.subarray(first, first + size));
      const imaginary = new Float64Array(size);
      this.#transform(real, imaginary);
      for (let bin = 0; bin < density.length; bin++) {
        const power = (bin ? 2 : 1) * (real[bin] ** 2 + imaginary[bin] ** 2);
        density[bin] += power / (SEGMENTS * windowPower * this.#rateHz);
      }
    }
    return density;
  }

  #tapered(samples) {
    const present = samples.filter((value) => !Number.isNaN(value));
    const mean = present.reduce((sum, value) => sum + value, 0) / present.length;
    return this.#window.map((weight, index) => weight * (samples[index] - mean || 0));
  }

  /** A radix-2 FFT, in place. */
  #transform(real, imaginary) {
    const size = this.#size;
    for (let index = 1, reversed = 0; index < size; index++) {
      let bit = size >> 1;
      for (; reversed & bit; bit >>= 1) reversed ^= bit;
      reversed |= bit;
      if (index < reversed) [real[index], real[reversed]] = [real[reversed], real[index]];
    }
    for (let half = 1; half < size; half *= 2) {
      for (let offset = 0; offset < half; offset++) {
        const turn = (offset * size) / (2 * half);
        const [cosine, sine] = [this.#cosines[turn], this.#sines[turn]];
        for (let even = offset; even < size; even += 2 * half) {
          const odd = even + half;
          const turnedReal = real[odd] * cosine + imaginary[odd] * sine;
          const turnedImaginary = imaginary[odd] * cosine - real[odd] * sine;
          real[odd] = real[even] - turnedReal;
          imaginary[odd] = imaginary[even] - turnedImaginary;
          real[even] += turnedReal;
          imaginary[even] += turnedImaginary;
        }
      }
    }
  }
}
