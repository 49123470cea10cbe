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

  /** The lowest and highest values shown between two times, which may lie between samples. */
  extent(from, to) {
    const [atStart, atEnd] = [this.#shownAt(from), this.#shownAt(to)];
    let [low, high] = [Math.min(atStart, atEnd), Math.max(atStart, atEnd)];
    for (let sample = Math.ceil(from); sample < to; sample++) {
      const value = this.#shown[sample % this.#shown.length];
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    return [low, high];
  }

  raw(first, end) {
    const values = new Float32Array(end - first);
    const slot = first % this.#raw.length;
    const beforeSeam = this.#raw.subarray(slot, slot + values.length);
    values.set(beforeSeam);
    values.set(this.#raw.subarray(0, values.length - beforeSeam.length), beforeSeam.length);
    return values;
  }

  #shownAt(time) {
    const before = this.#shown[Math.floor(time) % this.#shown.length];
    const after = this.#shown[Math.ceil(time) % this.#shown.length];
    return before + (after - before) * (time % 1);
  }
}
