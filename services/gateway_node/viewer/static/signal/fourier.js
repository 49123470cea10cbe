// A radix-2 FFT of real samples. Its buffers are reused, as it runs hundreds of times a second.

export class Fourier {
  #cosines;
  #sines;
  #bitReversed;
  #real;
  #imaginary;

  /** `size` is a power of two. */
  constructor(size) {
    const angles = Float64Array.from({ length: size }, (_, index) => (2 * Math.PI * index) / size);
    this.#cosines = angles.map(Math.cos);
    this.#sines = angles.map(Math.sin);
    this.#bitReversed = new Uint32Array(size);
    for (let index = 1; index < size; index++) {
      this.#bitReversed[index] = (this.#bitReversed[index >> 1] + (index & 1) * size) >> 1;
    }
    this.#real = new Float64Array(size);
    this.#imaginary = new Float64Array(size);
  }

  /** Adds the squared magnitude of each of the first bins to `power`. */
  addPower(samples, power) {
    const [real, imaginary] = [this.#real, this.#imaginary.fill(0)];
    for (let index = 0; index < real.length; index++) {
      real[index] = samples[this.#bitReversed[index]];
    }
    for (let half = 1; half < real.length; half *= 2) this.#joinHalves(half);
    for (let bin = 0; bin < power.length; bin++) {
      power[bin] += real[bin] * real[bin] + imaginary[bin] * imaginary[bin];
    }
  }

  /** Makes each two transforms of `half` samples into one. */
  #joinHalves(half) {
    const real = this.#real;
    const imaginary = this.#imaginary;
    const stride = (real.length / (2 * half)) | 0;
    for (let first = 0; first < real.length; first += 2 * half) {
      for (let even = first, turn = 0; even < first + half; even++, turn += stride) {
        const odd = even + half;
        const cosine = this.#cosines[turn];
        const sine = this.#sines[turn];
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
