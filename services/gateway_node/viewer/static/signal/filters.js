// The display's filters. They are SciPy's `butter(2, ..., "highpass")` and `iirnotch`.

const NOTCH_WIDTH_HZ = 4;
const NOTCHED_HARMONICS = [1, 2, 3];

/** A second-order section, in transposed direct form II. */
class Biquad {
  #settled = false;
  #z1 = 0;
  #z2 = 0;

  constructor([b0, b1, b2], [a1, a2]) {
    Object.assign(this, { b0, b1, b2, a1, a2 });
  }

  step(input) {
    if (!this.#settled) this.#settleOn(input);
    const output = this.b0 * input + this.#z1;
    this.#z1 = this.b1 * input - this.a1 * output + this.#z2;
    this.#z2 = this.b2 * input - this.a2 * output;
    return output;
  }

  /** As if the input had always been there, so that an offset starts no swing. */
  #settleOn(input) {
    const output = (input * (this.b0 + this.b1 + this.b2)) / (1 + this.a1 + this.a2);
    this.#z1 = output - this.b0 * input;
    this.#z2 = this.b2 * input - this.a2 * output;
    this.#settled = true;
  }
}

function highPass(cornerHz, rateHz) {
  const warped = Math.tan((Math.PI * cornerHz) / rateHz);
  const gain = 1 / (1 + Math.SQRT2 * warped + warped ** 2);
  return new Biquad(
    [gain, -2 * gain, gain],
    [2 * (warped ** 2 - 1) * gain, (1 - Math.SQRT2 * warped + warped ** 2) * gain],
  );
}

function notch(centreHz, rateHz) {
  const gain = 1 / (1 + Math.tan((Math.PI * NOTCH_WIDTH_HZ) / rateHz));
  const middle = -2 * gain * Math.cos((2 * Math.PI * centreHz) / rateHz);
  return new Biquad([gain, middle, gain], [middle, 2 * gain - 1]);
}

/** A function from each sample to its filtered value. 0 Hz is off. A gap, NaN, stays a gap. */
export function displayFilter({ highPassHz, notchHz }, rateHz) {
  const linesHz = NOTCHED_HARMONICS.map((harmonic) => harmonic * notchHz);
  const sections = [
    ...(highPassHz ? [highPass(highPassHz, rateHz)] : []),
    ...linesHz.filter((hz) => hz && hz < rateHz / 2).map((hz) => notch(hz, rateHz)),
  ];
  return (value) => {
    if (!Number.isNaN(value)) for (const section of sections) value = section.step(value);
    return value;
  };
}
