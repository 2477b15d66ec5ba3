// The dialog that connects two meters and settles which of them is A.

import { button, element, openDialog } from "./dialog.js";
import { formatAmperes } from "./meters.js";

const UNTRIED =
  "Reads OWON CM2100B, CMS061, CMS101 and Fluke 376 FC. Untried on real meters: " +
  "check these values against their displays.";
const CONNECT_BOTH = "Switch on each meter's Bluetooth, turn it to DC A, and connect it.";
const WHICH_IS_A = "Put only clamp A on a live conductor. If its current shows under B, swap.";

/** Resolves when the dialog closes. */
export function openMeterPanel(pair) {
  const instruction = element("p", { className: "device-instruction" });
  const failure = element("p", { className: "device-problem", role: "alert" });
  const cards = ["a", "b"].map((clamp) => meterCard(pair, clamp, failure));
  const swap = button("Swap", () => pair.swap());
  const disconnect = button("Disconnect", () => pair.disconnect());
  const done = button("", () => dialog.close(), "primary");

  function show() {
    const live = pair.live;
    cards.forEach((card) => card.show(live));
    setText(instruction, pair.connected ? WHICH_IS_A : CONNECT_BOTH);
    setText(done, pair.connected ? "A is right" : "Type the values");
    swap.hidden = disconnect.hidden = live.a.state === "off" && live.b.state === "off";
  }

  show();
  pair.addEventListener("live", show);
  const dialog = openDialog(
    "meter-panel",
    "Bluetooth meters",
    instruction,
    element("div", { className: "meter-cards" }, ...cards.map((card) => card.node)),
    failure,
    element("div", { className: "device-actions" }, swap, disconnect, done),
    element("p", {}, UNTRIED),
  );
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      pair.removeEventListener("live", show);
      resolve();
    });
  });
}

function meterCard(pair, clamp, failure) {
  const letter = clamp.toUpperCase();
  const value = element("p", { className: "meter-value" });
  const note = element("p", { className: "meter-note" });
  const connect = button("", () => {
    failure.textContent = "";
    pair.connect(clamp).catch((error) => (failure.textContent = error.message));
  });
  return {
    node: element("div", { className: "meter-card" }, element("h3", {}, `Clamp ${letter}`), value, note, connect),
    show({ [clamp]: meter }) {
      setText(value, formatAmperes(meter));
      setText(note, meter.problem ?? (meter.lowBattery ? "Live. Its battery is low." : "Live"));
      setText(connect, `${meter.state === "off" ? "Connect" : "Change"} ${letter}`);
      connect.disabled = meter.state === "connecting";
    },
  };
}

// Rewriting the same text several times a second would make a screen reader repeat it.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}
