// The scrolling EEG.

import { byId } from "../dom.js";
import {
  drawMarkers,
  drawScale,
  drawTimeAxis,
  MARKER_BAND_PX,
  nameStretches,
  shadeStretches,
} from "./annotations.js";
import { Paper } from "./paper.js";
import { Surface } from "./surface.js";

const MARGIN = { left: 58, right: 56, top: MARKER_BAND_PX, bottom: 26 };
const SPARE_PX = 12; // above the first row and below the last
const CHASE_MS = 120;

const chosen = (id) => Number(byId(id).value);

export class Traces {
  #signals;
  #surface = new Surface(byId("traces"));
  #paper;
  #shownEnd = 0;
  #lastPaintMs = 0;
  #last = {};

  constructor(run) {
    this.#signals = run.signals;
    const inset = `${MARGIN.top + SPARE_PX}px auto ${MARGIN.bottom + SPARE_PX}px 0`;
    Object.assign(byId("channels").style, { inset, width: `${MARGIN.left}px` });
  }

  paint(nowMs) {
    const filters = { highPassHz: chosen("high-pass-hz"), notchHz: chosen("notch-hz") };
    if (this.#changed("filters", filters)) this.#signals.setFilters(filters);

    const view = this.#view();
    if (view.columns < 1 || view.rowHeight < 1) return;
    this.#chase(nowMs, view);
    const isNew = this.#changed("paper", [view, this.#surface.shape, this.#signals.edition]);
    if (isNew) this.#paper = new Paper(this.#signals, view);
    const endColumn = Math.floor(this.#shownEnd / view.samplesPerColumn);
    if (this.#changed("column", endColumn) || isNew) this.#draw(view, endColumn);
  }

  #changed(name, value) {
    const before = this.#last[name];
    this.#last[name] = JSON.stringify(value);
    return before !== this.#last[name];
  }

  #view() {
    const inPixels = (cssPx) => Math.floor(cssPx * devicePixelRatio);
    const columns = inPixels(this.#surface.width - MARGIN.left - MARGIN.right);
    const height = inPixels(this.#surface.height - MARGIN.top - MARGIN.bottom);
    const rowsTop = inPixels(SPARE_PX);
    const spanS = chosen("span-s");
    return {
      columns,
      height,
      rowsTop,
      rowHeight: (height - 2 * rowsTop) / this.#signals.eeg.length,
      spanS,
      samplesPerColumn: (spanS * this.#signals.rateHz) / columns,
      rowUv: chosen("row-uv"),
      showTruth: byId("show-truth").checked,
    };
  }

  /** Samples come in bursts. Trailing them makes an even scroll, at whatever speed they come. */
  #chase(nowMs, { spanS, samplesPerColumn }) {
    const { first, end, rateHz } = this.#signals;
    const behind = end - this.#shownEnd;
    const remaining = behind * Math.exp((this.#lastPaintMs - nowMs) / CHASE_MS);
    const isLost = this.#shownEnd <= first || behind > spanS * rateHz;
    this.#shownEnd = isLost || remaining < samplesPerColumn / 4 ? end : end - remaining;
    this.#lastPaintMs = nowMs;
  }

  #draw({ columns, height, rowsTop, rowHeight, spanS, samplesPerColumn }, endColumn) {
    const [surface, { rateHz, stretches, markers, eeg }] = [this.#surface, this.#signals];
    const firstSample = (endColumn - columns) * samplesPerColumn;
    const [x, y] = [MARGIN.left, MARGIN.top].map((px) => Math.round(px * devicePixelRatio));
    const area = {
      left: x / devicePixelRatio,
      top: y / devicePixelRatio,
      bottom: (y + height) / devicePixelRatio,
      width: columns / devicePixelRatio,
      height: height / devicePixelRatio,
      rowHeight: rowHeight / devicePixelRatio,
      yOf: (row) => (y + rowsTop + row * rowHeight) / devicePixelRatio,
      xOf: (sample) => (x + (sample - firstSample) / samplesPerColumn) / devicePixelRatio,
    };
    surface.clear();
    drawTimeAxis(surface, area, { startS: firstSample / rateHz, spanS, rateHz });
    drawScale(surface, area, eeg.length - 1, byId("row-uv").selectedOptions[0].text);
    surface.within(area.left, area.top, area.width, area.height, () => {
      shadeStretches(surface, area, stretches);
      this.#paper.show(surface.context, x, y, endColumn);
      nameStretches(surface, area, stretches);
    });
    if (!this.#signals.end) {
      surface.text("No samples yet", surface.width / 2, surface.height / 2, "muted", "center");
    }
    const passed = markers.filter(({ sample }) => sample <= this.#shownEnd);
    surface.within(area.left, 0, surface.width, area.bottom, () => {
      drawMarkers(surface, area, passed, rateHz);
    });
  }
}
