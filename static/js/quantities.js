// Keeps a number on one line with its unit, and a date in one piece. The text itself stays as it
// is, which no-break spaces would not do for someone who searches or copies it.

const NUMBER = String.raw`\d[\d,.]*`;
const UNIT = String.raw`(?:[kM]?W(?:h|p|/m²)?|m?[AVK]|°C|%(?:/yr|/K)?|[A-Z]{3}|[kM]B|mm?|m²|m/s)`;
const TOGETHER = new RegExp(
  String.raw`(\b(?:\d\d? [A-Z][a-z]{2} \d{4}|${NUMBER}(?: ± ${NUMBER})? ${UNIT}|module \d+)(?!\w))`,
);

function tie(root) {
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) {
    if (TOGETHER.test(walker.currentNode.data)) texts.push(walker.currentNode);
  }
  for (const text of texts.filter((each) => inRunningText(each.parentElement))) {
    text.replaceWith(...text.data.split(TOGETHER).map((part, at) => (at % 2 ? whole(part) : part)));
  }
}

// In a flex or grid box, each piece would become an item of its own.
function inRunningText(element) {
  return (
    !element.closest("svg, textarea, select, pre, code, script, no-break") &&
    !/flex|grid/.test(getComputedStyle(element).display)
  );
}

function whole(textContent) {
  return Object.assign(document.createElement("no-break"), { textContent });
}

tie(document.body);
document.addEventListener("htmx:afterSettle", () => tie(document.body));
