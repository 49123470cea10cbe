// One signal's latest samples in a ring, as they came and as they are shown. NaN is a gap.

export class Track {
  #raw;
  #shown;
  #filter;

  constructor(capacity) {
    this.#raw = new Float32Array(capacity);
    this.#shown = new Float32Array(capacity);
  }

  store(sample, valueUv) {
    const slot = sample % this.#raw.length;
    this.#raw[slot] = valueUv;
    this.#shown[slot] = this.#filter(valueUv);
  }

  /** Takes a new filter, and runs the samples that are held through it. */
  refilter(filter, first, end) {
    this.#filter = filter;
    for (let sample = first; sample < end; sample++) {
      this.store(sample, this.#raw[sample % this.#raw.length]);
    }
  }

  shownAt(sample) {
    return this.#shown[sample % this.#shown.length];
  }

  raw(first, end) {
    const values = new Float32Array(end - first);
    return values.map((_, index) => this.#raw[(first + index) % this.#raw.length]);
  }
}
