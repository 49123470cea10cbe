// What the page knows of one run of the device, and what it can ask of it.

import { OFFLINE } from "../signal/flags.js";
import { Measures } from "../signal/measures.js";
import { Signals } from "../signal/signals.js";
import { stateOf } from "../words.js";

export class Run {
  #call;
  #onChange;

  status = null;
  /** Empty until they are first read. */
  settings = {};

  /** `device` is the reply to Describe. */
  constructor(device, call, onChange) {
    this.#call = call;
    this.#onChange = onChange;
    this.device = device;
    this.id = device.runId;
    this.sites = device.channels.map(({ site }) => site);
    this.signals = new Signals(this.sites.length, device.sampleRateHz);
    this.measures = new Measures(this.signals);
  }

  takeStatus(status) {
    this.status = status;
    this.#onChange();
  }

  async readSettings() {
    this.settings = (await this.#call("GetSettings")).settings;
  }

  async readSamples() {
    const request = { runId: this.id, fromSample: this.signals.end };
    this.signals.append(await this.#call("StreamSamples", request));
  }

  async set(settings) {
    this.settings = (await this.#call("UpdateSettings", { settings })).settings;
    this.#onChange();
  }

  inject(kind, parameters = {}) {
    return this.#call("InjectEvent", { kind, parameters });
  }

  setPaused(paused) {
    return this.#call(paused ? "Pause" : "Resume");
  }

  async exportScenario() {
    return (await this.#call("ExportScenario")).toml;
  }

  /** The status of the channel at a site. The reference has none. */
  channelAt(site) {
    return this.status.channels.find((channel) => channel.site === site);
  }

  /** What is wrong at a site now, as one of FLAGS, or undefined. */
  troubleAt(site) {
    const node = this.status.nodes.find((node) => node.site === site);
    if (node && stateOf(node) === "offline") return OFFLINE;
    return this.signals.stretches.troubleLately(this.sites.indexOf(site), this.signals.end);
  }
}
