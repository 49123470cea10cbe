// One WebSocket to the gateway, on which calls are promises. The gateway's tab.py describes them.

import { readFrame } from "./frame.js";

const NO_ANSWER = "the headset does not answer";

/** A call was not carried out. Its message is for the user. */
export class Refusal extends Error {}

export class Link {
  #socket;
  #opened;
  #waiting = new Map();
  #lastId = 0;
  #announceClosing;

  isOpen = true;
  /** Resolves to the `code` and `reason`, if the gateway gave any. */
  closed = new Promise((resolve) => (this.#announceClosing = resolve));

  constructor(token) {
    const address = new URL("viewer/socket", document.baseURI);
    address.protocol = address.protocol.replace("http", "ws");
    this.#socket = new WebSocket(address);
    this.#socket.binaryType = "arraybuffer";
    this.#socket.onmessage = ({ data }) => this.#hear(data);
    this.#socket.onclose = (closing) => this.close(closing);
    this.#opened = new Promise((resolve) => (this.#socket.onopen = resolve));
    this.#opened.then(() => this.#socket.send(`Bearer ${token}`));
  }

  /** Calls a method of headset.proto. */
  call(method, request = {}) {
    return new Promise((resolve, reject) => {
      if (!this.isOpen) throw new Refusal(NO_ANSWER);
      const id = ++this.#lastId;
      this.#waiting.set(id, { resolve, reject });
      this.#opened.then(() => this.#send({ id, method, request }));
    });
  }

  /** Takes effect at once, as a frozen gateway would never finish the closing handshake. */
  close({ code, reason } = {}) {
    this.isOpen = false;
    this.#socket.close();
    for (const { reject } of this.#waiting.values()) reject(new Refusal(NO_ANSWER));
    this.#waiting.clear();
    this.#announceClosing({ code, reason });
  }

  #send(call) {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(call));
  }

  #hear(data) {
    const reply = typeof data === "string" ? JSON.parse(data) : readFrame(data);
    const { resolve, reject } = this.#waiting.get(reply.id);
    this.#waiting.delete(reply.id);
    if ("refusal" in reply) reject(new Refusal(reply.refusal));
    else resolve(reply.response ?? reply);
  }
}
