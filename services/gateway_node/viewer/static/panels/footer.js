// The chain of processes that a sample passes through, the last event, and the device's counters.

import { byId, make, setText } from "../dom.js";
import { clock, counted, stateOf } from "../words.js";

const ROLES = {
  subject: "Subject",
  electrode: "Electrodes",
  backend: "Back end",
  gateway: "Gateway",
};

export class Footer {
  #run;
  #health;

  constructor(run) {
    this.#run = run;
  }

  update() {
    const { status, signals } = this.#run;
    const health = status.nodes.map(stateOf).join();
    if (health !== this.#health) byId("chain").replaceChildren(...chainOf(status.nodes));
    this.#health = health;

    const marker = signals.markers.at(-1);
    const when = marker && clock(marker.sample / signals.rateHz, 1);
    setText(byId("last-marker"), marker ? `Last event, at ${when}: ${marker.text}` : "");

    const counters = [
      `${status.supplyCurrentUa.toFixed(0)} µA drawn`,
      counted(Number(status.lateBlocks), "late block"),
      counted(status.clients, "client"),
    ];
    setText(byId("counters"), counters.join(" · "));
  }
}

function chainOf(nodes) {
  return Object.entries(ROLES).map(([role, label]) =>
    make("span", label, ...nodes.filter((node) => node.role === role).map(lamp)),
  );
}

function lamp(node) {
  const element = make("i", { role: "img", title: `${node.name}: ${stateOf(node)}` });
  element.dataset.health = stateOf(node);
  return element;
}
