// The control for a Parameter of headset.proto. It checks nothing: the device is the judge.

import { make } from "../dom.js";
import { title } from "../words.js";

const LONGEST_TEXT = 1000; // far more than the device takes, and far less than a request may hold

export class Field {
  #parameter;

  /** An optional field can be left empty, for the device to fill in. */
  constructor(parameter, { optional = false } = {}) {
    this.#parameter = parameter;
    this.name = parameter.name;
    this.input = Object.assign(inputFor(parameter, optional), { name: parameter.name });
    this.element = make(
      "label.field",
      make("span", { title: parameter.name }, title(parameter.name)),
      this.input,
      make("small.hint", parameter.summary + rangeOf(parameter)),
    );
    if (parameter.defaultValue !== undefined) this.value = parameter.defaultValue;
  }

  /** Undefined if it is empty. */
  get value() {
    const { type, value, checked, valueAsNumber, validity } = this.input;
    if (type === "checkbox") return checked;
    if (value === "") return validity.badInput ? "not a number" : undefined;
    if (type === "number") return valueAsNumber;
    return this.#parameter.choices.find((choice) => String(choice) === value) ?? value;
  }

  set value(value) {
    this.input[this.input.type === "checkbox" ? "checked" : "value"] = value ?? "";
  }
}

function inputFor({ type, choices, defaultValue, minimum, maximum, step }, optional) {
  if (type === "PARAMETER_TYPE_SWITCH") return make("input", { type: "checkbox", role: "switch" });
  if (choices.length) {
    const blank = optional && defaultValue === undefined ? [new Option("–", "")] : [];
    return make("select", ...blank, ...choices.map((choice) => new Option(choice)));
  }
  if (type === "PARAMETER_TYPE_TEXT") {
    return make("input", { type: "text", maxLength: LONGEST_TEXT });
  }
  return make("input", {
    type: "number",
    min: minimum ?? "",
    max: maximum ?? "",
    step: step ?? (type === "PARAMETER_TYPE_INTEGER" ? 1 : "any"),
  });
}

function rangeOf({ minimum, maximum }) {
  return minimum === undefined || maximum === undefined ? "" : ` (${minimum} to ${maximum})`;
}
