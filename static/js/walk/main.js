// The walk page: routes taps, keys and scans. It is never reloaded, which would drop the meters.

import { keepAwake } from "../devices/wakelock.js";
import { listenForScans } from "../devices/wedge.js";
import { camera, gps, nfc, scanned } from "./checkpoints.js";
import * as fields from "./fields.js";
import { light, signal } from "./lamps.js";
import * as meters from "./metering.js";
import { headers } from "./outbox.js";
import { deliverLeftOvers, onStep, send, sendReading, setExtras, step, whenReady } from "./screen.js";

const BOUNCE_PX = 24;

let lastTap = {};

const walk = document.getElementById("walk");
const openDialog = () => document.querySelector("dialog[open]");

const TOOLS = {
  camera,
  nfc,
  gps,
  meters: meters.openPanel,
  "in-place": meters.readNow,
  again() {
    fields.clear();
    edited();
    meters.readNow();
  },
  zeros() {
    fields.fill({ current_a: "0", current_b: "0" });
    edited();
    sendReading();
  },
  simulate({ a, b }) {
    fields.fill({ current_a: a, current_b: b });
    light(step().lamp === "blue" ? "blue" : "off", "Those are the meters' values. Now press Save.");
  },
};

function showDialog(id) {
  const unopened = document.getElementById("dialogs").content.getElementById(id);
  if (unopened) document.getElementById("step").append(unopened);
  document.getElementById(id).showModal();
}

function press(key) {
  if (!fields.active() || openDialog()) return;
  if (key !== "Enter") {
    // Voltages are typed beside the meters' currents.
    if (fields.active().dataset.unit !== "V") edited();
    fields.type(key);
  } else if (fields.advance()) {
    if (step().phase !== "reading") scanned(fields.values().text, "typed");
    else if (!fields.askForPoint()) sendReading();
    else light("amber", "Not saved. Check the numbers, and type this one with its decimal mark.");
  }
}

/** New values: the meters, an earlier green and the answers to an amber lamp no longer apply. */
function edited() {
  meters.stop();
  setExtras({});
  for (const button of walk.querySelectorAll("[data-answer]")) button.disabled = true;
  if (step().lamp !== "blue") {
    light("off", step().phase === "reading" ? "Not saved yet." : "Type the code, then OK.");
  }
}

function onScan(text) {
  if (openDialog()) return;
  whenReady(() => {
    // A code typed by hand can speed up halfway and pass for a scan.
    const begun = /^\d+$/.test(text) && text.length < 8 ? (fields.values().text ?? "") : "";
    scanned(begun + text, begun ? "typed" : "scanner");
  });
}

/** From a meter's adapter that types, such as "8.12 A". The server refuses a wrong unit. */
function onValue(text) {
  if (step().phase !== "reading" || openDialog()) return;
  fields.setNumber(fields.active(), text);
  edited();
  fields.advance();
}

/** A glove's second tap must not press what the first has brought up, nor Next or Save again. */
function ignoreBounce(event) {
  const before = lastTap;
  lastTap = { target: event.target.closest("button, a, label"), x: event.clientX, y: event.clientY };
  const sameSpot = Math.hypot(lastTap.x - before.x, lastTap.y - before.y) < BOUNCE_PX;
  const key = lastTap.target?.dataset.key;
  const meant = lastTap.target === before.target && key && key !== "Enter"; // as in "88"
  if (event.detail < 2 || !sameSpot || meant) return;
  event.preventDefault();
  event.stopPropagation();
}

walk.addEventListener("click", ignoreBounce, { capture: true });
walk.addEventListener("click", ({ target }) => {
  const button = target.closest("button[type=button]");
  if (!button) return;
  const { key, open, action, tool, answer, scan } = button.dataset;
  openDialog()?.close();
  if (key) whenReady(() => press(key));
  else if (open) showDialog(open);
  else if (step().lamp === "waiting") return;
  else if (action) send(action, button.name ? { [button.name]: button.value } : {});
  else if (tool) TOOLS[tool](button.dataset);
  else if (answer) sendReading({ [answer]: button.value });
  else if (scan) send("scan", { text: scan, method: "simulated" });
});

walk.addEventListener("submit", (event) => {
  event.preventDefault();
  const form = event.target;
  if (step().lamp === "waiting") return; // the dialog keeps what was typed
  openDialog().close();
  send(form.dataset.action, Object.fromEntries(new FormData(form, event.submitter)));
});

// A tapped key must not take the focus, or a real Enter would press it again.
walk.addEventListener("pointerdown", (event) => {
  if (event.target.closest(".keypad, .tools")) event.preventDefault();
});
walk.addEventListener("focusin", ({ target }) => {
  if (target.matches(".readout input") && target !== fields.active()) fields.activate(target);
});

walk.addEventListener("change", async ({ target }) => {
  if (target.id !== "photo" || !target.files.length) return;
  openDialog()?.close();
  const body = new FormData();
  body.append("photo", target.files[0]);
  body.append("reading", target.dataset.reading);
  try {
    const response = await fetch(target.dataset.url, { method: "POST", headers: headers(), body });
    const { error } = await response.json();
    light(error ? "amber" : "off", error ?? "Photo saved.");
  } catch {
    light("amber", "The photo was not saved, because Fieldapp has stopped. Start it again.");
  }
  target.value = "";
});

listenForScans({
  onScan,
  onKey: (key) => whenReady(() => press(key)),
  onValue: (text) => whenReady(() => onValue(text)),
  wantsScan: () => step().phase === "checkpoint",
  labelsLookLikeNumbers: "numberLabels" in walk.dataset,
});
// The back button can bring back a page as it was.
addEventListener("pageshow", ({ persisted }) => persisted && send("refresh"));

// Escape must not dismiss the warning of back-feed.
walk.addEventListener("cancel", (event) => event.target.id === "back-feed" && event.preventDefault(), true);
onStep(() => {
  const warning = document.getElementById("back-feed");
  warning?.showModal();
  if (warning) signal("danger");
});

fields.restore();
keepAwake();
deliverLeftOvers();
