// The latest samples of every channel, with their flags and markers.

import { displayFilter } from "./filters.js";
import { PACKET_LOST, Stretches } from "./flags.js";
import { Track } from "./track.js";

const KEPT_S = 24; // the widest span, and some for the filters to settle in
const MARKERS_KEPT = 500;

export class Signals {
  #capacity;
  #filters;

  /** The samples held are those from `first` up to `end`. */
  first = 0;
  end = 0;
  markers = [];
  /** Changes whenever a sample that was shown may now look different. */
  edition = 0;

  constructor(channelCount, rateHz) {
    this.rateHz = rateHz;
    this.#capacity = KEPT_S * rateHz;
    const tracks = () => Array.from({ length: channelCount }, () => new Track(this.#capacity));
    this.eeg = tracks();
    this.truth = tracks();
    this.stretches = new Stretches(channelCount, rateHz);
    this.setFilters({ highPassHz: 0, notchHz: 0 });
  }

  setFilters(filters) {
    this.#filters = filters;
    this.edition++;
    for (const track of [...this.eeg, ...this.truth]) {
      track.refilter(displayFilter(filters, this.rateHz), this.first, this.end);
    }
  }

  append({ firstSample, sampleCount, eegUv, truthUv, flags, markers }) {
    if (firstSample !== this.end) {
      this.first = this.end = firstSample; // the tab was hidden, or the device outruns it
      this.setFilters(this.#filters);
    }
    flags.forEach((bits, channel) => {
      for (let index = 0; index < sampleCount; index++) {
        const isLost = bits[index] & PACKET_LOST.bit;
        this.eeg[channel].store(firstSample + index, isLost ? NaN : eegUv[channel][index]);
        this.truth[channel].store(firstSample + index, truthUv[channel][index]);
      }
    });
    this.end += sampleCount;
    this.first = Math.max(this.first, this.end - this.#capacity);
    this.markers = this.markers.concat(markers).slice(-MARKERS_KEPT);
    this.stretches.append(firstSample, flags);
    this.stretches.forgetBefore(this.first);
  }
}
