// The camera, NFC and GPS as ways to pass a checkpoint.

import { watchPosition, wayTo } from "../devices/gps.js";
import { listenForTags } from "../devices/nfc.js";
import * as fields from "./fields.js";
import { light } from "./lamps.js";
import { onStep, send, step, whenReady } from "./screen.js";

const NEAR_M = 3; // beyond the fix's accuracy; closer than this, the server judges it
const MOVED_M = 3; // less is the fix wandering
const AT_REST_MS = 4000;
const NO_POSITION = "The plant list has no position for this point. Scan its label.";

const explain = (error) => light("amber", error.message);
const message = () => document.getElementById("message");
let nfcOn = false;
let stopGps = null;
let lastFix = null;
let judged = null; // the fix that the server last saw, with the step at the time
let rest = null; // where the technician may have stopped, with its timer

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
    stopGps = lastFix = judged = null;
  } else if (!step().latitude) {
    light("amber", NO_POSITION);
  } else {
    light("off", "Waiting for a GPS fix.");
    stopGps = watchPosition((fix) => whenReady(() => follow(fix)), gpsFailed);
  }
  showSwitches();
}

function gpsFailed(error) {
  lastFix = null;
  if (step().latitude) explain(error);
  if (error.cause && error.cause.code === error.cause.PERMISSION_DENIED) gps();
}

/** The way to the awaited point, or null if there is none or the technician is busy otherwise. */
function wayFrom(fix) {
  const { latitude, longitude } = step();
  const busy = fields.anyTyped() || document.querySelector("dialog[open], [data-open=enrol]");
  if (!fix || !stopGps || !latitude || busy) return null;
  return wayTo(fix, { latitude: Number(latitude), longitude: Number(longitude) });
}

/** Each answer of the server sounds a tone, so it is not asked twice about the same spot. */
function isNews(fix) {
  if (!judged || fix.accuracy_m < 0.8 * judged.accuracy_m) return true;
  return wayTo(fix, judged).distance_m > Math.max(MOVED_M, fix.accuracy_m / 2);
}

/** Far away, point the way. The server judges a fix nearby, and wherever the technician stops. */
function follow(fix) {
  lastFix = fix;
  const way = wayFrom(fix);
  if (!way) return;
  const { at, target, lamp } = step();
  const near = way.distance_m <= fix.accuracy_m + NEAR_M;
  if (near && (isNews(fix) || judged.at !== at)) return judge(fix);
  if (isNews(fix)) watchForRest(fix);
  else if (lamp === "red" || lamp === "amber") return;
  if (lamp === "green") message().textContent = `Saved. Next, ${target}: ${way.words}.`;
  else light("off", `${target} is ${way.words}.`);
}

function watchForRest(fix) {
  if (rest && wayTo(fix, rest).distance_m <= MOVED_M) return;
  clearTimeout(rest?.timer);
  const stopped = () => {
    rest = null;
    if (wayFrom(lastFix) && isNews(lastFix)) judge(lastFix);
  };
  rest = { ...fix, timer: setTimeout(() => whenReady(stopped), AT_REST_MS) };
}

async function judge(fix) {
  const { words } = wayFrom(fix);
  judged = { ...fix, at: step().at };
  await send("locate", fix);
  if (step().lamp === "red") message().append(` It is ${words}.`);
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
