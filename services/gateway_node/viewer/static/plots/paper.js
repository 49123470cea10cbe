// The traces, on an endless band of paper. Column n always holds the same samples, so each is
// drawn once, as it comes in, and a frame costs the same whatever the rate and the channels.

import { colour } from "./surface.js";

const REACH_ROWS = 1.25; // a blink may run into the next row, but no trace may cover the rest
const FLAGGED_REACH_ROWS = 0.45;
const PEN_PX = 1.1;

export class Paper {
  #signals;
  #view;
  #context;
  #drawnEnd = -Infinity;

  /** The sizes in `view` are in device pixels. */
  constructor(signals, view) {
    this.#signals = signals;
    this.#view = view;
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: view.columns, height: view.height });
    this.#context = canvas.getContext("2d");
  }

  /** Copies the columns before `endColumn` to a place on another canvas, in device pixels. */
  show(target, x, y, endColumn) {
    const { columns } = this.#view;
    for (let column = Math.max(this.#drawnEnd, endColumn - columns); column < endColumn; column++) {
      this.#drawColumn(column);
    }
    this.#drawnEnd = endColumn;

    const seam = this.#slot(endColumn);
    target.save();
    target.resetTransform();
    target.drawImage(this.#context.canvas, x - seam, y);
    target.drawImage(this.#context.canvas, x - seam + columns, y);
    target.restore();
  }

  #slot(column) {
    const { columns } = this.#view;
    return ((column % columns) + columns) % columns;
  }

  #drawColumn(column) {
    const { eeg, truth, stretches, first, end } = this.#signals;
    const { samplesPerColumn, height, showTruth } = this.#view;
    const x = this.#slot(column);
    // A pen is wider than a column on a dense screen, so it reaches back over the one before.
    const from = (column + 1 - Math.max(1, devicePixelRatio)) * samplesPerColumn;
    const to = Math.min((column + 1) * samplesPerColumn, end - 1);
    this.#context.clearRect(x, 0, 1, height);
    if (from < first || from > to) return;

    this.#context.fillStyle = colour("measured");
    eeg.forEach((track, row) => {
      const isFlagged = stretches.covers(row, from, to);
      this.#stroke(x, row, extent(track, from, to), isFlagged ? FLAGGED_REACH_ROWS : REACH_ROWS);
    });
    if (!showTruth) return;
    this.#context.fillStyle = colour("truth");
    truth.forEach((track, row) => this.#stroke(x, row, extent(track, from, to), REACH_ROWS));
  }

  #stroke(x, row, [lowUv, highUv], reachRows) {
    const rowHeight = this.#view.height / this.#signals.eeg.length;
    const pen = PEN_PX * devicePixelRatio;
    const [top, bottom] = [highUv, lowUv].map((valueUv) => {
      const rows = Math.max(-reachRows, Math.min(reachRows, valueUv / this.#view.rowUv));
      return (row + 0.5 - rows) * rowHeight;
    });
    this.#context.fillRect(x, top - pen / 2, 1, bottom - top + pen); // NaN draws nothing
  }
}

/** The lowest and highest values between two times, which may lie between samples. */
function extent(track, from, to) {
  const edges = [from, to].map((time) => {
    const [before, after] = [track.shownAt(Math.floor(time)), track.shownAt(Math.ceil(time))];
    return before + (after - before) * (time % 1);
  });
  let [low, high] = [Math.min(...edges), Math.max(...edges)];
  for (let sample = Math.ceil(from); sample < to; sample++) {
    low = Math.min(low, track.shownAt(sample));
    high = Math.max(high, track.shownAt(sample));
  }
  return [low, high];
}
