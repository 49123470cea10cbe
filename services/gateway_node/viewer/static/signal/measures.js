// What the page measures for itself, from the samples that it holds.

import { PACKET_LOST } from "./flags.js";
import { Welch } from "./welch.js";

export const ALPHA_HZ = [8, 13];
const ERROR_WINDOW_S = 1;

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export class Measures {
  #signals;
  #welch;

  constructor(signals) {
    this.#signals = signals;
    this.#welch = new Welch(signals.rateHz);
    this.binHz = this.#welch.binHz;
  }

  /** The channels with no fault in the samples that a spectrum takes; all, if there is none. */
  soundChannels(end = this.#signals.end) {
    const { eeg, stretches } = this.#signals;
    const all = eeg.map((_, channel) => channel);
    const first = end - this.#welch.sampleCount;
    const sound = all.filter((channel) =>
      stretches.since(channel, first).every((flag) => flag === PACKET_LOST),
    );
    return sound.length ? sound : all;
  }

  /** The tracks' mean density in µV²/Hz just before `end`, or null with too few samples. */
  density(tracks, end = this.#signals.end) {
    const first = end - this.#welch.sampleCount;
    if (first < this.#signals.first) return null;
    return tracks
      .map((track) => this.#welch.density(track.raw(first, end)))
      .reduce((sum, density) => sum.map((value, bin) => value + density[bin]))
      .map((sum) => sum / tracks.length);
  }

  /** RMS in the alpha band. NaN with too few samples. */
  alphaUv(channel) {
    const density = this.density([this.#signals.eeg[channel]]);
    if (!density) return NaN;
    const band = density.subarray(...ALPHA_HZ.map((hz) => Math.round(hz / this.binHz)));
    return Math.sqrt(mean(band) * band.length * this.binHz);
  }

  /** The RMS of EEG minus truth about its mean, averaged over the sound channels. */
  errorUv() {
    const { eeg, truth, end, rateHz } = this.#signals;
    const first = Math.max(this.#signals.first, end - ERROR_WINDOW_S * rateHz);
    const errorsUv = this.soundChannels().map((channel) => {
      const truthUv = truth[channel].raw(first, end);
      const differencesUv = eeg[channel]
        .raw(first, end)
        .map((valueUv, index) => valueUv - truthUv[index])
        .filter(Number.isFinite);
      const offsetUv = mean(differencesUv);
      return Math.sqrt(mean(differencesUv.map((valueUv) => (valueUv - offsetUv) ** 2)));
    });
    return mean(errorsUv);
  }
}
