// Each lamp has a word, a shape, a tone and a vibration, so that colour is never the only cue.

const SIGNALS = {
  blue: { hertz: [880], vibration_ms: [60] },
  green: { hertz: [880, 1320], vibration_ms: [60, 60, 60] },
  amber: { hertz: [520, 520, 520], vibration_ms: [150, 80, 150, 80, 150] },
  red: { hertz: [260, 200], vibration_ms: [500] },
  waiting: { hertz: [520, 260], vibration_ms: [300, 100, 300] },
  danger: { hertz: [1320, 660, 1320, 660, 1320, 660], vibration_ms: [500, 150, 500, 150, 500] },
};
const NOTE_S = 0.12;

let audio;

/** Light a lamp ("off" for none), and say it. */
export function light(lamp, message) {
  if (lightSilently(lamp, message)) announce();
}

/** Returns false if the page showed this already. */
export function lightSilently(lamp, message) {
  const step = document.getElementById("step");
  const line = document.getElementById("message");
  if (step.dataset.lamp === lamp && line.textContent === message) return false;
  step.dataset.lamp = lamp;
  line.textContent = message;
  return true;
}

/** Sound the lamp that is lit, and read the step out to a screen reader. */
export function announce(hasSounded = false) {
  const texts = ["#message", "#step h1"].map((at) => document.querySelector(at).textContent);
  document.getElementById("announcer").textContent = texts.join(" ");
  if (hasSounded || document.getElementById("back-feed")) return;
  signal(document.getElementById("step").dataset.lamp);
}

export function signal(name) {
  const { hertz, vibration_ms } = SIGNALS[name] ?? {};
  // Before the first tap or key, browsers allow neither sound nor vibration.
  if (!hertz || !navigator.userActivation?.hasBeenActive) return;
  navigator.vibrate?.(vibration_ms);
  audio ??= new AudioContext();
  hertz.forEach((frequency, index) => {
    const note = new OscillatorNode(audio, { type: "triangle", frequency });
    const start = audio.currentTime + index * NOTE_S * 1.3;
    note.connect(audio.destination);
    note.start(start);
    note.stop(start + NOTE_S);
  });
}
