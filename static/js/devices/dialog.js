// The few DOM helpers that the device dialogs share.

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function button(label, onclick, className = "") {
  return element("button", { type: "button", onclick, className }, label);
}

/** Show a modal dialog, which leaves the page when it closes. */
export function openDialog(className, title, ...children) {
  const dialog = element(
    "dialog",
    { className: `device-dialog ${className}`, ariaLabel: title },
    element("h2", {}, title),
    ...children,
  );
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
