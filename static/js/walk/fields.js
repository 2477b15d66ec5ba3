// The readouts, filled from the keypad. They are read-only, so no tablet keyboard covers the step.

const LONGEST = 8;

let replaceOnKey = false;

const inputs = () => [...document.querySelectorAll(".readout input")];
export const active = () => document.querySelector(".readout.active input");
export const values = () => Object.fromEntries(inputs().map((input) => [input.name, input.value]));
export const anyTyped = () => inputs().some((input) => input.value);

export function fill(byName) {
  for (const input of inputs()) input.value = byName[input.name] ?? input.value;
  activate(inputs().find((input) => !input.value) ?? inputs().at(-1));
}

export function clear() {
  for (const input of inputs()) input.value = "";
  activate(inputs()[0]);
}

/** Typing into a field that was already filled starts it anew, as on a calculator. */
export function activate(input) {
  if (!input) return;
  for (const other of inputs()) other.parentNode.classList.toggle("active", other === input);
  replaceOnKey = Boolean(input.value);
  if (!document.querySelector("dialog[open]")) input.focus({ preventScroll: true });
  const enter = document.querySelector("[data-key=Enter]");
  enter.textContent = input.name === "text" ? "OK" : following() ? "Next" : "Save";
  enter.ariaLabel = enter.textContent;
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
  const typed = replaceOnKey && key !== "Backspace" && key !== "-" ? "" : input.value;
  replaceOnKey = false;
  if (key === "Backspace") {
    input.value = typed.slice(0, -1);
    if (!typed) activate(inputs()[inputs().indexOf(input) - 1]);
  } else if (input.name === "text") {
    input.value = typed + key;
  } else if (key === "-") {
    input.value = typed.startsWith("-") ? typed.slice(1) : `-${typed}`;
  } else if (key === "." || key === ",") {
    input.value = typed.includes(".") ? typed : `${typed}${/\d/.test(typed) ? "" : "0"}.`;
  } else if (typed.length < LONGEST) {
    input.value = typed + key;
  }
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
