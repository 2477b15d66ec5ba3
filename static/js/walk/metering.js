// Two connected meters take the reading by themselves. Typing always overrules them.

import { openMeterPanel } from "../devices/meter-panel.js";
import { formatAmperes, MeterPair } from "../devices/meters.js";
import * as fields from "./fields.js";
import { light } from "./lamps.js";
import { onStep, sendReading, setExtras, step, whenReady } from "./screen.js";

const pair = new MeterPair();
const inPlaceButton = () => document.querySelector("[data-tool=in-place]");
let inUse = false;

export async function openPanel() {
  pair.disarm();
  await openMeterPanel(pair);
  inUse = pair.connected;
  arm([]);
}

/** The technician says that the clamps are where they belong, even if one reads nothing. */
export function readNow() {
  if (inUse) pair.arm({ allowZero: true, mustMove: [] });
}

export const stop = () => pair.disarm();

function arm(mustMove = [...(step().mustMove ?? "")]) {
  pair.disarm();
  const { phase, purpose } = step();
  if (!inUse || phase !== "reading" || fields.anyTyped()) return;
  pair.arm({ allowZero: purpose === "zero" || purpose === "confirm", mustMove });
}

pair.addEventListener("live", ({ detail }) => {
  for (const clamp of "ab") {
    const input = document.querySelector(`.readout [name=current_${clamp}]`);
    const shown = detail[clamp].state === "off" ? "" : formatAmperes(detail[clamp]);
    if (input) input.placeholder = shown.replace(" A", "");
  }
});

pair.addEventListener("unsteady", ({ detail }) => {
  light("amber", detail.message);
  inPlaceButton()?.toggleAttribute("hidden", !["zero", "unmoved"].includes(detail.reason));
});

pair.addEventListener("steady", ({ detail }) => {
  const { at } = step();
  const { current_a, current_b, spread_a, spread_b, samples } = detail;
  const rounded = (amperes) => String(Number(amperes.toFixed(4)));
  whenReady(() => {
    if (step().at !== at) return;
    // Behind a dialog the technician is busy with something else: try again after it.
    if (document.querySelector("dialog[open]")) return arm([]);
    fields.fill({ current_a: rounded(current_a), current_b: rounded(current_b) });
    setExtras({ source: "meter", spread_a: rounded(spread_a), spread_b: rounded(spread_b), samples });
    if (fields.active().dataset.unit !== "V") sendReading();
  });
});

onStep(() => arm());
