// Reading a label with the tablet's camera. The decoder is large, so it loads on first use.

import { button, element, openDialog } from "./dialog.js";

const DECODER = new URL("../../vendor/zxing-wasm/reader/", import.meta.url);
const READER_OPTIONS = { formats: ["QRCode", "Code128", "DataMatrix"], textMode: "Plain" };
const FRAME_PAUSE_MS = 80;
const NO_CAMERA = "No camera was found. Use a scanner, or type the code.";
const PROBLEMS = {
  NotAllowedError: "The camera is blocked. Allow it in the browser's site settings, or type the code.",
  NotReadableError: "Another app is using the camera. Close that app, or type the code.",
};

let scanning = false;

/** Resolves to the label's text, or to null if the user cancels. */
export async function scanWithCamera() {
  if (scanning) return null; // a double tap
  scanning = true;
  let stream;
  try {
    stream = await openCamera();
    return await showViewfinder(stream, await loadDecoder());
  } finally {
    stream?.getTracks().forEach((track) => track.stop());
    scanning = false;
  }
}

async function openCamera() {
  if (!window.isSecureContext) {
    throw new Error("The camera works only on 127.0.0.1 or over HTTPS. Type the code instead.");
  }
  try {
    return await navigator.mediaDevices.getUserMedia({
      video: { facingMode: "environment", width: { ideal: 1280 }, height: { ideal: 720 } },
    });
  } catch (cause) {
    throw new Error(PROBLEMS[cause.name] ?? NO_CAMERA, { cause });
  }
}

// Without this the decoder would fetch its WebAssembly from the internet.
const overrides = { locateFile: (name) => new URL(name, DECODER).href };

async function loadDecoder() {
  let zxing;
  try {
    zxing = await import(new URL("index.js", DECODER));
    await zxing.prepareZXingModule({ overrides, fireImmediately: true });
    return (image) => zxing.readBarcodes(image, READER_OPTIONS);
  } catch (cause) {
    zxing?.purgeZXingModule();
    throw new Error("The label reader did not load. Reload the page, or type the code.", { cause });
  }
}

async function showViewfinder(stream, decode) {
  const [track] = stream.getVideoTracks();
  const video = element("video", { srcObject: stream, autoplay: true, muted: true, playsInline: true });
  const dialog = openDialog(
    "camera",
    "Aim at the label",
    element("div", { className: "viewfinder" }, video),
    element(
      "div",
      { className: "device-actions" },
      button("Cancel", () => dialog.close()),
      ...(track.getCapabilities?.().torch ? [torchButton(track)] : []),
    ),
  );
  const context = element("canvas").getContext("2d", { willReadFrequently: true });
  try {
    while (dialog.open) {
      if (track.readyState === "ended") {
        throw new Error("The camera stopped. Try again, or type the code.");
      }
      if (video.readyState >= video.HAVE_CURRENT_DATA && video.videoWidth) {
        const frame = grab(video, context);
        const label = nearestToCentre(await decode(frame), frame);
        if (label && dialog.open) return label.text;
      }
      await new Promise((resolve) => setTimeout(resolve, FRAME_PAUSE_MS));
    }
    return null;
  } finally {
    dialog.close();
  }
}

function grab(video, context) {
  const { videoWidth: width, videoHeight: height } = video;
  Object.assign(context.canvas, { width, height });
  context.drawImage(video, 0, 0);
  return context.getImageData(0, 0, width, height);
}

/** Labels in a combiner box sit side by side: the one aimed at is the one in the middle. */
function nearestToCentre(labels, { width, height }) {
  const offset = ({ position: { topLeft, bottomRight } }) =>
    Math.hypot(topLeft.x + bottomRight.x - width, topLeft.y + bottomRight.y - height);
  return labels.filter((label) => label.text).sort((one, other) => offset(one) - offset(other))[0];
}

function torchButton(track) {
  const toggle = button("Torch", async () => {
    const torch = toggle.ariaPressed !== "true";
    try {
      await track.applyConstraints({ advanced: [{ torch }] });
      toggle.ariaPressed = String(torch);
    } catch {
      Object.assign(toggle, { disabled: true, textContent: "No torch" });
    }
  });
  toggle.ariaPressed = "false";
  return toggle;
}
