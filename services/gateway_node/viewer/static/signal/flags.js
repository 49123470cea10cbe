// The flags of headset.proto, and the stretches of samples that carry them.

export const OFFLINE = { bit: 4, name: "offline", label: "offline", brief: "gone" };
export const PACKET_LOST = { bit: 8, name: "packet-lost", label: "packet lost" };

/** Each explains those after it, so a sample shows only the first that it has. */
export const FLAGS = [
  OFFLINE,
  PACKET_LOST,
  { bit: 16, name: "calibrating", label: "calibrating", brief: "cal" },
  { bit: 2, name: "lead-off", label: "lead off", brief: "off" },
  { bit: 1, name: "saturated", label: "saturated", brief: "clip" },
];

const BRIDGED_S = 0.025; // hum clips once in each cycle, which is one fault and not fifty
const LATELY_S = 0.25;

export class Stretches {
  #rateHz;

  constructor(channelCount, rateHz) {
    this.#rateHz = rateHz;
    /** For each channel, `{ flag, first, end }` in order. */
    this.byChannel = Array.from({ length: channelCount }, () => []);
  }

  append(firstSample, rows) {
    rows.forEach((row, channel) => {
      row.forEach((bits, index) => bits && this.#note(channel, firstSample + index, bits));
    });
  }

  forgetBefore(sample) {
    this.byChannel = this.byChannel.map((list) => list.filter(({ end }) => end > sample));
  }

  flagDuring(channel, from, to) {
    return this.byChannel[channel].find(({ first, end }) => first <= to && from < end)?.flag;
  }

  /** The flags that a channel has had since a sample, gravest first. */
  since(channel, sample) {
    const stretches = this.byChannel[channel]?.filter(({ end }) => end > sample) ?? [];
    return FLAGS.filter((flag) => stretches.some((stretch) => stretch.flag === flag));
  }

  /** A lost packet is the radio's fault, and not the electrode's. */
  troubleLately(channel, now) {
    return this.since(channel, now - LATELY_S * this.#rateHz).find((flag) => flag !== PACKET_LOST);
  }

  #note(channel, sample, bits) {
    const flag = FLAGS.find(({ bit }) => bits & bit);
    const last = this.byChannel[channel].at(-1);
    const bridged = flag === PACKET_LOST ? 0 : BRIDGED_S * this.#rateHz;
    if (last?.flag === flag && sample - last.end <= bridged) last.end = sample + 1;
    else this.byChannel[channel].push({ flag, first: sample, end: sample + 1 });
  }
}
