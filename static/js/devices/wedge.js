// Scanners, RFID readers and some meter adapters act as keyboards. Keys are held back for a moment,
// until their pace and shape show who typed them, so that no part of a scan reaches a current field.

const NUMBER_PAUSE_MS = 150; // ends a run that could be a typed current: short, as a person waits
const CODE_PAUSE_MS = 400; // ends any other run: long enough for a Bluetooth scanner's stalls
const MACHINE_PACE_MS = 35; // no hand keeps up this mean time per key
const SHORTEST_CODE = 3;

const NUMBER = /^-?\d{0,4}([.,]\d{0,4})?$/;
// The decimal mark or the space tells "8.12A" and "12 A" from a hexadecimal tag such as "0412A".
const VALUE_WITH_UNIT = /^([AD]C *)?[+-]? *\d+([.,]\d+ *| +)[mk]?[AV]( *[AD]C)?$/i;
const AZERTY_DIGIT_ROW = "à&é\"'(-è_ç"; // what 0 to 9 give without Shift
const PRESSABLE = "button, a[href], summary, input:not([readonly], [inputmode=none])";
const NOT_TEXT = ["button", "checkbox", "file", "radio", "range", "reset", "submit"];

/**
 * Listen to the keyboard outside text inputs; returns a function that stops.
 * - onScan(text): a scan, with the characters as they arrived.
 * - onKey(key): a person's digit, ".", ",", "-", "Backspace" or "Enter".
 * - onValue(text): a meter's value with its unit, such as "8.12 A".
 * - wantsScan(): whether the page is waiting for a label. A machine's bare "3.12" is then a label,
 *   and so are all such numbers from then on; otherwise it is a meter's value, sent to onKey.
 * - labelsLookLikeNumbers: true if such numbers are known from the start to be labels.
 */
export function listenForScans({ onScan, onKey, onValue, wantsScan, labelsLookLikeNumbers }) {
  let run = [];
  let timer;
  let scanEndedAt = -Infinity;
  let digitsUnshifted = false;

  const asTyped = () => run.map((event) => event.key).join("").trim();
  const asNumber = () => run.map((event) => keyMeant(event, digitsUnshifted)).join("");
  const pauseMs = () => (NUMBER.test(asNumber()) ? NUMBER_PAUSE_MS : CODE_PAUSE_MS);

  function isFromMachine(suffix) {
    const number = asNumber();
    if (!NUMBER.test(number)) return run.length >= SHORTEST_CODE || (isFast() && run.length > 1);
    // One digit has no pace of its own, but its suffix follows at once.
    if (run.length === 1) return labelsLookLikeNumbers && suffix && isFast([...run, suffix]);
    if (!isFast()) return false;
    if (wantsScan?.()) labelsLookLikeNumbers = true;
    return labelsLookLikeNumbers || /^\d{3,}$/.test(number);
  }

  function isFast(keys = run) {
    return keys.at(-1).timeStamp - keys[0].timeStamp <= MACHINE_PACE_MS * (keys.length - 1);
  }

  function sendKey(event) {
    if (event.target.closest?.(".device-dialog")) return;
    const key = keyMeant(event, digitsUnshifted);
    if (/^\d$/.test(key) && event.code.startsWith("Digit")) digitsUnshifted = key !== event.key;
    if (/^([\d.,-]|Backspace|Enter)$/.test(key)) onKey(key);
  }

  /** Deliver what was held back. Returns true if a machine typed it. */
  function endRun(suffix) {
    clearTimeout(timer);
    if (!run.length) return false;
    const [events, text, fromMachine] = [run, asTyped(), isFromMachine(suffix)];
    run = [];
    if (!fromMachine) events.forEach(sendKey);
    else if (VALUE_WITH_UNIT.test(text)) onValue?.(text);
    else onScan(text);
    return fromMachine;
  }

  function onSuffix(event) {
    // Some scanners send two suffixes, such as CR and LF.
    if (endRun(event) || event.timeStamp - scanEndedAt < MACHINE_PACE_MS * 2) {
      scanEndedAt = event.timeStamp;
      event.preventDefault();
      event.stopPropagation();
    } else if (event.key === "Enter" && !event.target.closest?.(PRESSABLE)) {
      event.preventDefault();
      if (!event.repeat) sendKey(event);
    }
  }

  function onKeyDown(event) {
    if (takesText(event.target)) return;
    if (run.length && event.timeStamp - run.at(-1).timeStamp > pauseMs()) endRun();
    if (isShortcut(event)) {
      // A control character in a scan would be a browser shortcut: LF is Ctrl+J, Downloads.
      if (run.length || event.timeStamp - scanEndedAt < NUMBER_PAUSE_MS) event.preventDefault();
    } else if (event.key === "Enter" || event.key === "Tab") {
      onSuffix(event);
    } else if (event.key === "Backspace") {
      endRun();
      sendKey(event);
    } else if (event.key?.length === 1 && (event.key !== " " || run.length)) {
      event.preventDefault();
      if (event.repeat) return;
      run.push(event);
      scanEndedAt = -Infinity;
      clearTimeout(timer);
      timer = setTimeout(endRun, pauseMs());
    }
  }

  // A tap on Save must find the last typed digit already in its field.
  function onPointerDown() {
    if (run.length && !isFromMachine() && NUMBER.test(asNumber())) endRun();
  }

  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  document.addEventListener("keydown", onKeyDown, options);
  document.addEventListener("pointerdown", onPointerDown, options);
  return () => {
    listening.abort();
    clearTimeout(timer);
  };
}

/** On AZERTY the 6 key is also the minus: it is a 6 for someone who types digits without Shift. */
function keyMeant({ key, code }, digitsUnshifted) {
  const digit = AZERTY_DIGIT_ROW.indexOf(key);
  return code === `Digit${digit}` && (key !== "-" || digitsUnshifted) ? String(digit) : key;
}

function isShortcut(event) {
  const altGr = event.getModifierState("AltGraph") || (event.ctrlKey && event.altKey);
  return !altGr && (event.ctrlKey || event.metaKey || event.altKey);
}

function takesText(target) {
  if (target.isContentEditable || target.matches?.("select, textarea")) return true;
  return (
    target instanceof HTMLInputElement &&
    !NOT_TEXT.includes(target.type) &&
    !target.readOnly &&
    target.inputMode !== "none"
  );
}
