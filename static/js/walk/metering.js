// Two connected meters take the reading by themselves. Typing always overrules them.

import { openMeterPanel } from "../devices/meter-panel.js";
import { formatAmperes, MeterPair } from "../devices/meters.js";
import * as fields from "./fields.js";
import { light } from "./lamps.js";
import { onStep, sendReading, setExtras, step, whenReady } from "./screen.js";

const pair = new MeterPair();
const inPlaceButton = () => document.querySelector("[data-tool=in-place]");
let inUse = false;
let zeroQueried = false; // the technician was told that a clamp reads nothing
let before = {}; // the step last shown

export async function openPanel() {
  pair.disarm();
  await openMeterPanel(pair);
  inUse = Object.values(pair.live).every(({ state }) => state !== "off");
  pair.markPlaces();
  // To tell A from B, the clamps were put just anywhere.
  if (inUse && step().phase === "reading" && step().lamp !== "waiting") {
    light("off", "Meters connected. Place the clamps as drawn, and confirm.");
    inPlaceButton()?.removeAttribute("hidden");
  }
}

/** The technician says that the clamps are where they belong. */
export function readNow() {
  inPlaceButton()?.setAttribute("hidden", "");
  if (inUse) pair.arm({ allowZero: zeroQueried || step().purpose === "zero", mustMove: [] });
}

export const stop = () => pair.disarm();

function arm() {
  pair.disarm();
  const { phase, purpose, mustMove } = step();
  if (!inUse || phase !== "reading" || fields.anyTyped()) return;
  pair.arm({ allowZero: purpose === "zero", mustMove: [...mustMove] });
}

pair.addEventListener("live", ({ detail }) => {
  for (const clamp of "ab") {
    const input = document.querySelector(`.readout [name=current_${clamp}]`);
    const shown = detail[clamp].state === "off" ? "" : formatAmperes(detail[clamp]);
    if (input) input.placeholder = shown.replace(" A", "");
  }
});

// A clamp in the air or not moved yet is part of every step, so it gets no amber lamp.
pair.addEventListener("unsteady", ({ detail: { reason, message } }) => {
  const onItsWay = reason === "zero" || reason === "unmoved";
  zeroQueried = reason === "zero";
  inPlaceButton()?.toggleAttribute("hidden", !onItsWay);
  if (!onItsWay) light("amber", message);
  else if (zeroQueried || step().lamp !== "green") light("off", message);
});

pair.addEventListener("steady", ({ detail }) => {
  const { at } = step();
  const { current_a, current_b, spread_a, spread_b, samples } = detail;
  whenReady(() => {
    if (step().at !== at) return;
    // Behind a dialog the technician is busy with something else: try again after it.
    if (document.querySelector("dialog[open]")) return readNow();
    fields.fill({ current_a: String(current_a), current_b: String(current_b) });
    setExtras({ source: "meter", spread_a, spread_b, samples });
    if (fields.active().dataset.unit !== "V") sendReading();
  });
});

onStep(() => {
  // Also after a typed, skipped or undone reading, where the clamps are must not pass for the next.
  if (before.phase === "reading" && before.at !== step().at) pair.markPlaces();
  before = { ...step() };
  zeroQueried = false;
  arm();
});
