// The traces, on an endless band of paper. Column n always holds the same samples, so each is
// drawn once, as it comes in, and a frame costs the same whatever the rate and the channels.

import { colour } from "./surface.js";

const PEN_PX = 1.2;
const STROKES_PER_COLUMN = 3; // faint ones that add up, which smooths a steep line's edges

// How far from its row's middle a trace may go, and the opacity of one stroke. A blink may run
// into the next row, but a lifted electrode must not hide its neighbours.
const SOUND = { ink: "measured", reachRows: 1, opacity: 0.55 };
const FLAGGED = { reachRows: 0.42, opacity: 0.3 };
const TRUTH = { ink: "truth", reachRows: 1, opacity: 0.4 };
const OUT_OF_REACH_OPACITY = 0.16;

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
    // A pen is wider than a column on a dense screen, so it reaches back over the one before.
    const from = (column + 1 - Math.max(1, devicePixelRatio)) * samplesPerColumn;
    const to = Math.min((column + 1) * samplesPerColumn, end - 1);
    const slice = { x: this.#slot(column), from, to };
    this.#context.clearRect(slice.x, 0, 1, height);
    if (from < first || from > to) return;

    eeg.forEach((track, row) => {
      const flag = stretches.flagDuring(row, from, to);
      this.#drawSlice(slice, track, row, flag ? { ...FLAGGED, ink: flag.name } : SOUND);
    });
    if (showTruth) truth.forEach((track, row) => this.#drawSlice(slice, track, row, TRUTH));
  }

  #drawSlice({ x, from, to }, track, row, { ink, reachRows, opacity }) {
    const { rowsTop, rowHeight, rowUv } = this.#view;
    const pen = PEN_PX * devicePixelRatio;
    const timeOf = (stroke) => Math.min(to, from + ((to - from) * stroke) / STROKES_PER_COLUMN);
    const reachUv = reachRows * rowUv;
    const yOf = (uv) => {
      return rowsTop + (row + 0.5 - Math.max(-reachUv, Math.min(reachUv, uv)) / rowUv) * rowHeight;
    };
    this.#context.fillStyle = colour(ink);
    for (let stroke = 0; stroke < STROKES_PER_COLUMN; stroke++) {
      const [lowUv, highUv] = track.extent(timeOf(stroke), timeOf(stroke + 1));
      // Faint, so that the edge of the display is not taken for an amplifier's limit.
      const isOutOfReach = lowUv > reachUv || highUv < -reachUv;
      this.#context.globalAlpha = isOutOfReach ? OUT_OF_REACH_OPACITY : opacity;
      // In a gap these are NaN, which draws nothing.
      this.#context.fillRect(x, yOf(highUv) - pen / 2, 1, yOf(lowUv) - yOf(highUv) + pen);
    }
  }
}
