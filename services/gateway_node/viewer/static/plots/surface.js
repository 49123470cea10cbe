// A canvas that is drawn on in CSS pixels, in the colours of the style sheet.

const colours = new Map();

export function colour(name) {
  if (!colours.has(name)) {
    colours.set(name, getComputedStyle(document.documentElement).getPropertyValue(`--${name}`));
  }
  return colours.get(name);
}

export class Surface {
  #canvas;
  #font = `11px ${getComputedStyle(document.body).fontFamily}`;

  constructor(canvas) {
    this.#canvas = canvas;
    this.context = canvas.getContext("2d", { alpha: false });
  }

  get width() {
    return this.#canvas.clientWidth;
  }

  get height() {
    return this.#canvas.clientHeight;
  }

  /** Differs whenever the canvas must be drawn again for its size alone. */
  get shape() {
    return [this.width, this.height, devicePixelRatio].join();
  }

  clear() {
    for (const side of ["width", "height"]) {
      const pixels = Math.round(this[side] * devicePixelRatio);
      if (this.#canvas[side] !== pixels) this.#canvas[side] = pixels;
    }
    this.context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    this.context.font = this.#font;
    this.context.textBaseline = "middle";
    this.box(0, 0, this.width, this.height, "card");
  }

  /** On whole device pixels, so that a line one pixel wide stays sharp. */
  box(x, y, width, height, colourName, opacity = 1) {
    const snap = (length) => Math.round(length * devicePixelRatio) / devicePixelRatio;
    this.context.fillStyle = colour(colourName);
    this.context.globalAlpha = opacity;
    this.context.fillRect(snap(x), snap(y), snap(width), snap(height));
    this.context.globalAlpha = 1;
  }

  text(text, x, y, colourName, align = "left") {
    this.context.fillStyle = colour(colourName);
    this.context.textAlign = align;
    this.context.fillText(text, Math.round(x), Math.round(y));
  }

  textWidth(text) {
    return this.context.measureText(text).width;
  }

  /** Runs `draw`, which can then mark nothing outside the box. */
  within(x, y, width, height, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }
}
