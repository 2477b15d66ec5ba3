// Show the next step by changing only what differs. The browser then lays out and paints far less.

export function redraw(container, html) {
  const fresh = document.createElement("div");
  fresh.innerHTML = html;
  // Taking away a field that has the focus would work out the styles of a half-changed page.
  if (container.contains(document.activeElement)) document.activeElement.blur();
  // These hold more than their markup shows, such as typed text, so they are always new.
  for (const old of container.querySelectorAll("dialog, template, .summary")) old.replaceWith("");
  patchChildren(container, fresh);
  for (const input of container.querySelectorAll("input")) input.value = input.defaultValue;
}

function patchChildren(parent, freshParent) {
  let old = parent.firstChild;
  for (let fresh = freshParent.firstChild; fresh; ) {
    const next = [old?.nextSibling, fresh.nextSibling];
    if (!old) parent.append(fresh);
    else if (!old.isEqualNode(fresh)) patch(old, fresh);
    [old, fresh] = next;
  }
  while (old?.nextSibling) old.nextSibling.remove();
  old?.remove();
}

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.data = fresh.data);
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const name of fresh.getAttributeNames()) {
    const value = fresh.getAttribute(name);
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  patchChildren(old, fresh);
}
