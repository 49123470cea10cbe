// Every process of the headset.

import { byId, make, setText } from "../dom.js";
import { stateOf } from "../words.js";

const COLUMNS = {
  Node: (node) => node.site || node.name,
  PID: (node) => String(node.pid || "–"),
  Step: (node) => {
    return stateOf(node) === "running" ? `${(node.stepTimeS * 1e3).toFixed(2)} ms` : stateOf(node);
  },
  Restarts: (node) => String(node.restarts),
};

export class NodeTable {
  #run;
  #body = make("tbody");

  constructor(run) {
    this.#run = run;
    const headings = Object.keys(COLUMNS).map((heading) => make("th", heading));
    byId("nodes").replaceChildren(
      make("p.lead", "Each node is a process of its own. End an electrode's, and the rest go on."),
      make("table", make("thead", make("tr", ...headings)), this.#body),
    );
  }

  update() {
    const { nodes } = this.#run.status;
    const readers = Object.values(COLUMNS);
    if (this.#body.rows.length !== nodes.length) {
      this.#body.replaceChildren(...nodes.map(() => make("tr", ...readers.map(() => make("td")))));
    }
    nodes.forEach((node, index) => {
      const { cells, dataset } = this.#body.rows[index];
      dataset.health = stateOf(node);
      readers.forEach((read, column) => setText(cells[column], read(node)));
    });
  }
}
