// A control for each chip setting that the device describes. They follow other clients' changes.

import { byId, make } from "../dom.js";
import { Field } from "./field.js";
import { attempt, refusalLine } from "./outcome.js";

export class Settings {
  #run;
  #fields;
  /** Fields that the device's values must not overwrite, as the user's are not yet answered. */
  #beingEdited = new Set();

  constructor(run) {
    this.#run = run;
    this.#fields = run.device.settings.map((parameter) => new Field(parameter));
    byId("settings").replaceChildren(...this.#fields.map((field) => this.#row(field)));
  }

  update() {
    const { settings } = this.#run;
    for (const field of this.#fields) {
      field.input.disabled = !(field.name in settings);
      if (this.#beingEdited.has(field) || field.value === settings[field.name]) continue;
      field.value = settings[field.name];
    }
  }

  #row(field) {
    const refusal = refusalLine();
    field.input.oninput = () => this.#beingEdited.add(field);
    field.input.onblur = () => this.#beingEdited.delete(field);
    field.input.onchange = async () => {
      await attempt(refusal, () => this.#run.set({ [field.name]: field.value ?? "" }));
      this.#beingEdited.delete(field);
      this.update();
    };
    return make("div.setting", field.element, refusal);
  }
}
