// The name beside each trace. It opens the electrode's menu, as its disc on the head does.

import { byId, make } from "../dom.js";

export class ChannelLabels {
  #run;
  #labels;

  constructor(run, menu) {
    this.#run = run;
    this.#labels = run.sites.map((site) =>
      make("button", { onclick: ({ currentTarget }) => menu.open(site, currentTarget) }, site),
    );
    byId("channels").replaceChildren(...this.#labels);
  }

  update() {
    this.#run.sites.forEach((site, row) => {
      this.#labels[row].dataset.state = this.#run.troubleAt(site)?.name ?? "plain";
    });
  }
}
