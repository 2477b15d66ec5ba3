// The inspection's forms: markers, the choice of reference, and what a module type remembers.

import { Marker } from "./marker.js";

const form = document.querySelector("form[data-enter-advances]");
const fields = form.elements;

// A scanner ends its code with Enter, which must not send a form that is half filled.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input[type=text]")) return;
  event.preventDefault();
  const stops = [...form.querySelectorAll("input:not([type=hidden]), select, button.primary")]
    .filter((stop) => stop.offsetParent && !stop.closest("details:not([open])"));
  stops[stops.indexOf(event.target) + 1]?.focus();
});

const [moduleRoot, referenceRoot] = document.querySelectorAll(".marker");
if (moduleRoot) {
  const sameImage = referenceRoot.closest("[data-same-image]");
  const module = new Marker(moduleRoot, [0.2, 0.2, 0.5, 0.8]);
  const reference = new Marker(referenceRoot, [0.55, 0.2, 0.85, 0.8]);
  if (sameImage) reference.other = module;
  reference.draw();
  fields.reference.addEventListener("change", showReference);
  showReference();
}

function showReference() {
  for (const part of form.querySelectorAll("[data-reference]")) {
    part.hidden = part.dataset.reference !== fields.reference.value;
  }
}

if (fields.module_type) {
  fields.module_type.addEventListener("input", () => {
    const known = recallType();
    for (const [name, value] of Object.entries(JSON.parse(known?.dataset.fields ?? "{}"))) {
      fields[name].value = value ?? "";
    }
  });
  recallType();
}

function recallType() {
  const key = (name) => name.trim().toLowerCase().replace(/\s+/g, " ");
  const known = [...fields.module_type.list.options]
    .find((option) => key(option.value) === key(fields.module_type.value));
  document.getElementById("remembered").textContent = known?.dataset.remembered ?? "";
  return known?.value ? known : null;
}
