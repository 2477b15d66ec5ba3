// <button type="button" data-scan-into="input-id"> fills that input from the camera.

"use strict";

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-scan-into]");
  if (!button) return;
  const input = document.getElementById(button.dataset.scanInto);
  const problemId = `${input.id}-scan-problem`;
  document.getElementById(problemId)?.remove();
  const { scanWithCamera } = await import("./devices/camera.js");
  try {
    const text = await scanWithCamera();
    if (text === null) return;
    input.value = text;
    for (const type of ["input", "change"]) input.dispatchEvent(new Event(type, { bubbles: true }));
  } catch (error) {
    const line = { id: problemId, className: "device-problem", role: "alert", textContent: error.message };
    (button.closest(".with-button") ?? button).after(Object.assign(document.createElement("p"), line));
  }
  input.focus();
});
