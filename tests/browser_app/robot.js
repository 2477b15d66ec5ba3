// A technician inside the outer page, for when a driver's round trips would be too slow.
// `codes` gives each unit's label by its path, `shares` the output of the faulty ones.
({ codes, shares = {}, count = 0 }) => {
  const inner = () => document.querySelector("iframe").contentWindow;
  const find = (selector) => inner().document.querySelector(selector);
  const path = (name) => (name.includes("/") ? name : `${find(".walk-bar b").innerText}/${name}`);
  const until = async (met) => {
    while (!met()) await new Promise((resolve) => setTimeout(resolve, 20));
  };
  const on = {};
  let start_ms;

  function type(text, pace_ms) {
    const { Event, KeyboardEvent, document } = inner();
    const now_ms = new Event("now").timeStamp;
    [...text].forEach((char, index) => {
      const event = new KeyboardEvent("keydown", { key: char === "\n" ? "Enter" : char, bubbles: true, cancelable: true });
      const value = now_ms - (text.length - index) * pace_ms;
      start_ms = performance.now();
      document.activeElement.dispatchEvent(Object.defineProperty(event, "timeStamp", { value }));
    });
  }

  const laidOutAfter_ms = () => (find("#step").offsetHeight, performance.now() - start_ms);

  /** Resolves with the times from the last key to a green lamp, if any, and to the next step. */
  async function answered(act, onGreen) {
    let lamp_ms;
    start_ms = performance.now();
    const shown = new Promise((resolve) => find("#walk").addEventListener("step", resolve, { once: true }));
    act();
    const lamp = new MutationObserver(() => {
      if (lamp_ms || find("#step").dataset.lamp !== "green") return;
      lamp_ms = laidOutAfter_ms();
      onGreen?.();
    });
    lamp.observe(find("#step"), { attributeFilter: ["data-lamp"] });
    await shown;
    lamp.disconnect();
    return { lamp_ms, step_ms: laidOutAfter_ms() };
  }

  /**
   * Scans and reads once. Resolves with { current_a, lamp, lamp_ms, step_ms }, or null at the end.
   * `onGreen(current_a)` is called at the moment when the lamp turns green.
   */
  async function step(onGreen) {
    const waiting = () => Object.keys(localStorage).some((key) => key.startsWith("fieldapp-outbox"));
    await until(() => inner().document.readyState === "complete" && find("#step") && !waiting());
    if (!find(".keypad")) return null;
    const said = find("#step h1").innerText;
    const both = said.match(/Put A and B on (\S+)$/);
    if (both) on.A = on.B = path(both[1]);
    else for (const [, clamp, name] of said.matchAll(/([AB]) (?:on|to) ([^\s,]+)/g)) on[clamp] = path(name);
    for (let asked; (asked = find("#step").innerText.match(/Scan (.+), or type/)); ) {
      await answered(() => type(`${codes[path(asked[1])]}\n`, 5));
    }
    const sun_a = find("#step").dataset.purpose === "zero" ? 0 : 7 + ++count / 1000; // each its own
    const [a, b] = ["A", "B"].map((clamp) => (sun_a * (shares[on[clamp]] ?? 1)).toFixed(3));
    const keep = () => [...inner().document.querySelectorAll("button")].find((b) => /keep it/.test(b.innerText));
    const tell = () => onGreen?.(Number(a));
    let times = await answered(() => type(`${a}\n${b}\n`, 200), tell);
    if (find("#step").dataset.lamp === "amber" && keep()) times = await answered(() => keep().click(), tell);
    return { current_a: Number(a), lamp: find("#step").dataset.lamp, ...times };
  }

  window.robot = { step, find, until };
}
