// Show the next step by changing only what differs. The browser then lays out and paints far less.

// These hold more than their markup shows, such as typed text, so they are always new.
const STATEFUL = "dialog, input, .summary";

export function redraw(container, html) {
  const fresh = document.createElement("div");
  fresh.innerHTML = html;
  patchChildren(container, fresh);
}

function patchChildren(old, fresh) {
  const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
  freshes.forEach((node, at) => (olds[at] ? patch(olds[at], node) : old.append(node)));
  olds.slice(freshes.length).forEach((node) => node.remove());
}

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) return old.data === fresh.data || (old.data = fresh.data);
  if (fresh.matches(STATEFUL)) return old.replaceWith(fresh);
  if (old.isEqualNode(fresh) && !old.querySelector(STATEFUL)) return;
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const name of fresh.getAttributeNames()) {
    const value = fresh.getAttribute(name);
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, fresh);
}
