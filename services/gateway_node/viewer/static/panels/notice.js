// Says how the headset is, and stands in front of the page when it cannot be used.

import { byId, setText } from "../dom.js";
import { stateOf } from "../words.js";

function waitingFor({ nodes }) {
  const absent = nodes.filter((node) => stateOf(node) !== "running");
  const hasBackEnd = nodes.length && !absent.some(({ role }) => role === "backend");
  if (!hasBackEnd) return "Waiting for the back end.";
  return absent.length ? `Waiting for ${absent.map(({ name }) => name).join(", ")}.` : "";
}

/** From a detail to the word in the toolbar and, unless all is well, a heading and advice. */
const CONDITIONS = {
  running: ({ realTimeFactor }) => {
    return [`Live · ${realTimeFactor.toFixed(realTimeFactor < 10 ? 2 : 0)}× real time`];
  },
  paused: () => ["Paused"],
  starting: (status) => ["Starting", "The headset is starting", waitingFor(status)],
  offline: (status) => ["Offline", "The headset is offline", waitingFor(status)],
  gone: () => ["Gone", "The headset is gone", "This page will reconnect as soon as it is back."],
  full: (reason) => ["Waiting", "There is no room for this tab", `${reason}. Close one to go on.`],
  locked: (wasWrong) => [
    "Locked",
    "This headset needs its token",
    wasWrong ? "That token is wrong." : "It is the one that the gateway was started with.",
  ],
};

export function showCondition(name, detail) {
  const [word, heading = "", advice = ""] = CONDITIONS[name](detail);
  const notice = byId("notice");
  const isBlocked = heading !== "";
  document.body.dataset.condition = name;
  setText(byId("pace"), word);
  setText(notice.querySelector("h2"), heading);
  setText(notice.querySelector("p"), advice);
  notice.hidden = !isBlocked;
  byId("token-form").hidden = name !== "locked";
  byId("pause").disabled = byId("save").disabled = isBlocked;
  document.querySelector("main").inert = isBlocked;
  if (isBlocked) byId("electrode-menu").hidePopover();
}

export function askForToken({ wasWrong }) {
  showCondition("locked", wasWrong);
  const form = byId("token-form");
  const input = form.querySelector("input");
  input.focus();
  return new Promise((resolve) => {
    form.onsubmit = (submission) => {
      submission.preventDefault();
      resolve(input.value.trim());
      form.reset();
    };
  });
}
