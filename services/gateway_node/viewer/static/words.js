// Keys and numbers as a person would write them.

const UNITS = {
  db: "dB", hz: "Hz", ms: "ms", mv: "mV", na: "nA", nf: "nF", ohm: "Ω", s: "s", uv: "µV",
};
const ACRONYMS = /\b(adc|dc|ecg|eeg|emg|eog|erp|ssvep|assr)\b/g;

/** "chop_hz" gives "Chop (Hz)". */
export function title(key) {
  const words = key.split("_");
  const unit = words.length > 1 && UNITS[words.at(-1)];
  const text = words.slice(0, unit ? -1 : undefined).join(" ");
  const spelt = text.replace(ACRONYMS, (acronym) => acronym.toUpperCase());
  return spelt[0].toUpperCase() + spelt.slice(1) + (unit ? ` (${unit})` : "");
}

const rounded = (value) => value.toFixed(value < 9.95 ? 1 : 0);

export const volts = (uv) => (uv < 999.5 ? `${rounded(uv)} µV` : `${rounded(uv / 1e3)} mV`);

export function ohms(ohm) {
  if (ohm < 999.5) return `${ohm.toFixed(0)} Ω`;
  return ohm < 999_500 ? `${rounded(ohm / 1e3)} kΩ` : `${rounded(ohm / 1e6)} MΩ`;
}

/** Device time: "12 s" in the first minute, and then "1:12" or "1:01:12". */
export function clock(timeS, decimals = 0) {
  const exactS = Number(timeS.toFixed(decimals));
  if (exactS < 60) return `${exactS.toFixed(decimals)} s`;
  const seconds = (exactS % 60).toFixed(decimals).replace(/^\d(?!\d)/, "0$&");
  const [hours, minutes] = [Math.floor(exactS / 3600), Math.floor(exactS / 60) % 60];
  if (!hours) return `${minutes}:${seconds}`;
  return `${hours}:${String(minutes).padStart(2, "0")}:${seconds}`;
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** "STATE_RUNNING" gives "running". */
export const stateOf = ({ state }) => state.replace("STATE_", "").toLowerCase();
