// What the page measures for itself, from the samples that it holds.

import { PACKET_LOST } from "./flags.js";
import { mean, standardDeviation } from "./statistics.js";
import { Welch } from "./welch.js";

export const ALPHA_HZ = [8, 13];
const ERROR_WINDOW_S = 1;

export class Measures {
  #signals;
  #welch;

  constructor(signals) {
    this.#signals = signals;
    this.#welch = new Welch(signals.rateHz);
    this.binHz = this.#welch.binHz;
  }

  /** The channels with no fault in the samples that a spectrum takes; all, if there is none. */
  soundChannels() {
    const { eeg, stretches, end } = this.#signals;
    const all = eeg.map((_, channel) => channel);
    const first = end - this.#welch.sampleCount;
    const sound = all.filter((channel) =>
      stretches.since(channel, first).every((flag) => flag === PACKET_LOST),
    );
    return sound.length ? sound : all;
  }

  /**
   * Returns the tracks' mean density in µV²/Hz just before `end`, or null with too few samples.
   * It yields after each track, so that the work can be spread over several frames.
   */
  *meanDensity(tracks, end) {
    const rows = tracks.map((track) => this.#samplesBefore(track, end));
    if (!rows[0]) return null;
    let total;
    for (const samplesUv of rows) {
      const density = this.#welch.density(samplesUv);
      total = total?.map((sum, bin) => sum + density[bin]) ?? density;
      yield;
    }
    return total.map((sum) => sum / rows.length);
  }

  /** RMS in the alpha band. NaN with too few samples. */
  alphaUv(channel) {
    const samplesUv = this.#samplesBefore(this.#signals.eeg[channel], this.#signals.end);
    if (!samplesUv) return NaN;
    const density = this.#welch.density(samplesUv);
    const band = density.subarray(...ALPHA_HZ.map((hz) => Math.round(hz / this.binHz)));
    return Math.sqrt(mean(band) * band.length * this.binHz);
  }

  /** The RMS of EEG minus truth about its mean, averaged over the sound channels. */
  errorUv() {
    const { eeg, truth, end, rateHz } = this.#signals;
    const first = Math.max(this.#signals.first, end - ERROR_WINDOW_S * rateHz);
    const errorsUv = this.soundChannels().map((channel) => {
      const [eegUv, truthUv] = [eeg, truth].map((tracks) => tracks[channel].raw(first, end));
      return standardDeviation(eegUv.map((valueUv, index) => valueUv - truthUv[index]));
    });
    return mean(errorsUv);
  }

  #samplesBefore(track, end) {
    const first = end - this.#welch.sampleCount;
    return first < this.#signals.first ? null : track.raw(first, end);
  }
}
