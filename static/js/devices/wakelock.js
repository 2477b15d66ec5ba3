// Keeping the screen on during a walk.

const NO_LOCK = "The screen may switch off. Turn off battery saving, or lengthen the screen timeout.";

/** Hold the screen awake while this page is open. A refusal goes to onProblem(error), if given. */
export function keepAwake(onProblem) {
  async function request() {
    if (document.visibilityState !== "visible") return;
    try {
      await navigator.wakeLock.request("screen");
    } catch (cause) {
      onProblem?.(new Error(NO_LOCK, { cause }));
    }
  }
  // The browser lets go of the lock whenever the page is hidden.
  document.addEventListener("visibilitychange", request);
  return request();
}
