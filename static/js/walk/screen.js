// The step on screen, and sending what the technician does at it. The server decides everything;
// this page only shows its answer.

import * as fields from "./fields.js";
import { announce, light, lightSilently, signal } from "./lamps.js";
import { deliver, leftOver } from "./outbox.js";
import { redraw } from "./redraw.js";

const NOTICEABLE_MS = 700;

const walk = document.getElementById("walk");

let sending = null; // settles once the first try is over
let held = false; // an entry is waiting for the server
let extras = {}; // sent with the reading: the meters' samples, the answers to an amber lamp

/** The step's data attributes: at, phase, purpose, lamp and more. */
export const step = () => document.getElementById("step").dataset;

/** Run `listener` now, and after each new step. */
export function onStep(listener) {
  walk.addEventListener("step", listener);
  listener();
}

/** Run `act` once the answer under way is in: a quick scan must meet the next step, not this one. */
export async function whenReady(act) {
  while (sending) await sending;
  if (!held) act();
}

export function send(action, details = {}) {
  if (sending || held) return; // a double tap
  const id = crypto.randomUUID().replaceAll("-", "");
  return submit({ ...details, action, id, at: step().at, made_ms: Date.now() });
}

export function sendReading(more = {}) {
  extras = { ...extras, ...more };
  return send("read", { source: "typed", seen: step().seen, ...fields.values(), ...extras });
}

export function setExtras(fresh) {
  extras = fresh;
}

export async function deliverLeftOvers() {
  for (const entry of leftOver()) await submit(entry);
}

async function submit(entry) {
  let settle, slow;
  let isStored = false;
  sending = new Promise((resolve) => (settle = resolve));
  const release = (stillHeld) => {
    clearTimeout(slow);
    [sending, held] = [null, stillHeld];
    settle();
  };
  const onTrouble = (cause) => {
    const kept = isStored ? " The reading is saved." : " The reading is kept here, NOT saved yet.";
    light("waiting", entry.action === "read" ? cause + kept : cause);
    release(true);
  };
  const onStored = () => {
    isStored = true;
    lightSilently("green", "Saved."); // a screen reader would read the old step out
    signal("green");
    slow = setTimeout(() => lightSilently("green", "Saved. Wait for the next step."), NOTICEABLE_MS);
  };
  const answer = await deliver(entry, onTrouble, onStored);
  // Not assign: the back button would bring this page back still waiting for its answer.
  if (answer.go) return location.replace(answer.go);
  show(answer.html, entry, isStored);
  release(false);
}

function show(html, entry, hasSounded) {
  const before = { ...step() };
  redraw(walk, html);
  const { at, phase } = step();
  announce(hasSounded && before.lamp === step().lamp); // before the focus moves, which lays the page out
  const sameStep = before.at === at && before.phase === phase;
  if (entry.action === "read" && entry.at === at) fields.fill(entry); // not saved: amber
  else if (sameStep && (phase === "reading" || entry.action === "refresh")) fields.restore();
  else {
    extras = {};
    fields.clear();
  }
  if (phase !== "reading" && phase !== "checkpoint") walk.querySelector(".summary [autofocus]").focus();
  walk.dispatchEvent(new Event("step"));
}
