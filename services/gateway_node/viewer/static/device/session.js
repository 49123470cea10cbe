// Follows the headset for as long as the page is open, through lost links and restarts.

import { stateOf } from "../words.js";
import { Link, Refusal } from "./link.js";
import { Run } from "./run.js";
import { keepToken, recallToken } from "./token.js";

const STATUS_INTERVAL_MS = 400;
const RETRY_MS = 1000;
const SILENCE_LIMIT_MS = 10_000;
const CLOSED_FOR_TOKEN = 4401;
const CLOSED_AS_FULL = 4429;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Session {
  #page;
  #link;
  #run = null;

  /** `page` has `build(run)`, `update()`, `showCondition(name, detail)` and `askForToken()`. */
  constructor(page) {
    this.#page = page;
  }

  async follow() {
    for (;;) {
      const token = recallToken();
      this.#link = new Link(token);
      this.#repeat(STATUS_INTERVAL_MS, () => this.#readStatus());
      this.#repeat(STATUS_INTERVAL_MS, () => this.#run?.readSettings());
      this.#repeat(0, () => this.#run?.readSamples());

      const { code, reason } = await this.#link.closed;
      if (code === CLOSED_FOR_TOKEN) {
        keepToken(await this.#page.askForToken({ wasWrong: token !== "" }));
      } else {
        this.#page.showCondition(code === CLOSED_AS_FULL ? "full" : "gone", reason);
        await sleep(RETRY_MS);
      }
    }
  }

  /** Asks again only once the last answer is in and painted, so a hidden tab asks for nothing. */
  async #repeat(intervalMs, ask) {
    const link = this.#link;
    while (link.isOpen) {
      try {
        await ask();
        await sleep(intervalMs);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        await sleep(STATUS_INTERVAL_MS); // by when the status has said why
      }
      await new Promise(requestAnimationFrame);
    }
  }

  async #readStatus() {
    const link = this.#link;
    const watchdog = setTimeout(() => link.close(), SILENCE_LIMIT_MS);
    const status = await link.call("GetStatus").finally(() => clearTimeout(watchdog));
    this.#page.showCondition(stateOf(status), status);
    if (status.runId !== this.#run?.id) {
      const call = (method, request) => this.#link.call(method, request);
      this.#run = new Run(await link.call("Describe"), call, this.#page.update);
      this.#page.build(this.#run);
    }
    this.#run.takeStatus(status);
  }
}
