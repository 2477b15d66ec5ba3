// The camera, NFC and GPS as ways to pass a checkpoint.

import { watchPosition, wayTo } from "../devices/gps.js";
import { listenForTags } from "../devices/nfc.js";
import { light } from "./lamps.js";
import { onStep, send, step, whenReady } from "./screen.js";

const NEAR_M = 3; // beyond the fix's accuracy; closer than this, the server judges it
const NO_POSITION = "The plant list has no position for this point. Scan its label.";

const explain = (error) => light("amber", error.message);
let nfcOn = false;
let stopGps = null;
let lastFix = null;
let judged = "";

export function scanned(text, method) {
  whenReady(() => {
    if (step().purpose) send("scan", { text, method });
  });
}

export async function camera() {
  try {
    const { scanWithCamera } = await import("../devices/camera.js");
    const text = await scanWithCamera();
    if (text) scanned(text, "camera");
  } catch (error) {
    explain(error);
  }
}

export async function nfc() {
  try {
    if (!nfcOn) await listenForTags((text) => scanned(text, "nfc"), explain);
    nfcOn = true;
    light("off", "Hold the tablet against the tag.");
  } catch (error) {
    explain(error);
  }
  showSwitches();
}

export function gps() {
  if (stopGps) {
    stopGps();
    stopGps = lastFix = null;
  } else if (!step().latitude) {
    light("amber", NO_POSITION);
  } else {
    light("off", "Waiting for a GPS fix.");
    stopGps = watchPosition((fix) => whenReady(() => follow(fix)), explain);
  }
  showSwitches();
}

/** Far away, point the way. Nearby, ask the server, but not twice about the same spot. */
function follow(fix) {
  lastFix = fix;
  const { at, latitude, longitude, target, lamp } = step();
  if (!latitude || document.querySelector("dialog[open]")) return;
  const way = wayTo(fix, { latitude: Number(latitude), longitude: Number(longitude) });
  const spot = [at, target, Math.round(way.distance_m), Math.round(fix.accuracy_m)].join();
  if (spot === judged) return;
  judged = spot;
  if (way.distance_m <= fix.accuracy_m + NEAR_M) send("locate", fix);
  else if (lamp === "green") document.getElementById("message").textContent = `Saved. Next, ${target}: ${way.words}.`;
  else light("off", `${target} is ${way.words}.`);
}

function showSwitches() {
  document.querySelector("[data-tool=nfc]")?.setAttribute("aria-pressed", nfcOn);
  document.querySelector("[data-tool=gps]")?.setAttribute("aria-pressed", Boolean(stopGps));
}

onStep(() => {
  showSwitches();
  // A tablet at rest reports no new fix.
  if (lastFix) whenReady(() => follow(lastFix));
});
