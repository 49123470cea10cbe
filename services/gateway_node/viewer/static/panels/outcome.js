// Shows why the device refused something, beside the control that asked.

import { Refusal } from "../device/link.js";
import { make } from "../dom.js";

export const refusalLine = () => make("p.refusal", { role: "alert" });

/** Resolves to whether `action` was carried out. */
export async function attempt(line, action) {
  line.textContent = "";
  try {
    await action();
    return true;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    line.textContent = error.message;
    line.scrollIntoView({ block: "nearest" });
    return false;
  }
}
