// The sidebar's tabs, for the mouse and the arrow keys.

import { byId } from "../dom.js";

const STEPS = { ArrowLeft: -1, ArrowRight: 1 };

export function setUpTabs(container) {
  const tabs = [...container.querySelectorAll("[role=tab]")];

  function choose(chosen) {
    for (const tab of tabs) {
      tab.ariaSelected = tab === chosen;
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  }

  tabs.forEach((tab, index) => {
    tab.onclick = () => choose(tab);
    tab.onkeydown = ({ key }) => {
      if (!(key in STEPS)) return;
      const next = tabs.at((index + STEPS[key]) % tabs.length);
      choose(next);
      next.focus();
    };
  });
  choose(tabs[0]);
}
