// The readouts, filled from the keypad. They are read-only, so no tablet keyboard covers the step.

import * as draft from "./draft.js";
import { needsPoint, withPoint } from "./point.js";

const LONGEST = 8;

let replaceOnKey = false;

const inputs = () => [...document.querySelectorAll(".readout input")];
const stepToken = () => document.getElementById("step").dataset.at;
const ruleOf = ({ dataset }) => ({ decimals: Number(dataset.decimals ?? 0), largest: Number(dataset.largest) });
const keysOf = (input) => input.dataset.keys ?? input.value;
export const active = () => document.querySelector(".readout.active input");
export const values = () => Object.fromEntries(inputs().map((input) => [input.name, input.value]));
export const anyTyped = () => inputs().some((input) => input.value);

/** A field remembers the keys that were pressed, and shows the number that they mean. */
function put(input, keys) {
  input.dataset.keys = keys;
  input.value = withPoint(keys, ruleOf(input)) ?? keys;
  draft.keep(stepToken(), Object.fromEntries(inputs().map((each) => [each.name, keysOf(each)])));
}

/** Whole numbers from a meter or an earlier entry: their marks are never moved. */
export function fill(byName) {
  for (const input of inputs()) {
    if (input.name in byName) setNumber(input, String(byName[input.name]));
  }
  activate(inputs().find((input) => !input.value) ?? inputs().at(-1));
}

export function setNumber(input, text) {
  const { decimals } = ruleOf(input);
  put(input, decimals && /^-?\d{2,}$/.test(text) ? `${text}.0` : text);
}

export function clear() {
  for (const input of inputs()) put(input, "");
  activate(inputs()[0]);
}

/** Bring back what was typed at this step before the page was left. */
export function restore() {
  const keys = draft.kept(stepToken());
  for (const input of inputs()) put(input, keys[input.name] ?? "");
  const last = inputs().findLast((input) => input.value) ?? inputs()[0];
  activate(last);
  replaceOnKey = false;
  if (last) moveOnIfComplete(last);
}

/** True if a current cannot be saved until its decimal mark is typed. That field becomes active. */
export function askForPoint() {
  const currents = inputs().filter((input) => input.dataset.unit === "A");
  const at = needsPoint(currents.map((input) => ({ keys: keysOf(input), rule: ruleOf(input) })));
  activate(currents[at]);
  return at >= 0;
}

/** Typing into a field that was already filled starts it anew, as on a calculator. */
export function activate(input) {
  if (!input) return;
  for (const other of inputs()) other.parentNode.classList.toggle("active", other === input);
  replaceOnKey = Boolean(input.value);
  const enter = document.querySelector("[data-key=Enter]");
  enter.textContent = input.name === "text" ? "OK" : following() ? "Next" : "Save";
  enter.ariaLabel = enter.textContent;
  if (!document.querySelector("dialog[open]")) input.focus({ preventScroll: true });
}

/** Move on as Enter does. Returns true when the entry is complete. */
export function advance() {
  if (isMissing(active())) return false;
  const next = following();
  activate(next);
  return !next;
}

export function type(key) {
  const input = active();
  const typed = replaceOnKey && key !== "Backspace" && key !== "-" ? "" : keysOf(input);
  replaceOnKey = false;
  if (key === "Backspace") {
    put(input, typed.slice(0, -1));
    if (!typed) activate(inputs()[inputs().indexOf(input) - 1]);
  } else if (input.name === "text") {
    put(input, typed + key);
  } else if (key === "-") {
    put(input, typed.startsWith("-") ? typed.slice(1) : `-${typed}`);
  } else if (key === "." || key === ",") {
    put(input, typed.includes(".") ? typed : `${typed}${/\d/.test(typed) ? "" : "0"}.`);
  } else if (typed.length < LONGEST) {
    put(input, typed + key);
    moveOnIfComplete(input);
  }
}

/** On to the next empty field. Saving always takes a press of its own. */
function moveOnIfComplete(input) {
  if (withPoint(keysOf(input), ruleOf(input))) activate(following());
}

function isMissing(input) {
  return input.dataset.unit !== "V" && !/\d/.test(input.value);
}

/** The next empty field, or a current that was left out. */
function following() {
  const [all, current] = [inputs(), active()];
  const later = all.slice(all.indexOf(current) + 1);
  return later.find((input) => !input.value) ?? all.find((i) => i !== current && isMissing(i));
}
