// A form for each kind of event that the device describes.

import { byId, make } from "../dom.js";
import { clock, title } from "../words.js";
import { Field } from "./field.js";
import { attempt, refusalLine } from "./outcome.js";

export function buildEvents(run) {
  const entries = run.device.events.map((event) =>
    make(
      "details",
      { name: "event" },
      make("summary", title(event.kind), make("code", event.kind)),
      eventForm(run, event),
    ),
  );
  byId("events").replaceChildren(...entries);
}

function eventForm(run, { kind, summary, parameters }) {
  const fields = parameters.map((one) => new Field(one, { optional: !one.required }));
  const [receipt, refusal] = [make("output.hint"), refusalLine()];

  async function inject() {
    receipt.value = "";
    const values = Object.fromEntries(fields.map(({ name, value }) => [name, value]));
    const { sample } = await run.inject(kind, values);
    receipt.value = `Acts at ${clock(sample / run.device.sampleRateHz, 3)}`;
  }

  function onsubmit(submission) {
    submission.preventDefault();
    attempt(refusal, inject);
  }

  return make(
    "form",
    { noValidate: true, onsubmit },
    make("p", summary),
    ...fields.map(({ element }) => element),
    make("div.row", make("button.primary", "Inject"), receipt),
    refusal,
  );
}
