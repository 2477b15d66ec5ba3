// The tablet's position, and the way from it to a measuring point.

const EARTH_RADIUS_M = 6371008.8;
const COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
const NO_GPS = "This tablet gives no position. Switch location on, or scan or type the label's code.";
const PROBLEMS = {
  1: "Location is blocked. Allow it in the browser's site settings, or scan or type the label's code.",
  3: "No GPS fix yet. Wait under open sky, or scan or type the label's code.",
};

/** Call onFix({latitude, longitude, accuracy_m}) or onProblem(error); returns a function that stops. */
export function watchPosition(onFix, onProblem) {
  if (!navigator.geolocation) {
    onProblem(new Error(NO_GPS));
    return () => {};
  }
  const watch = navigator.geolocation.watchPosition(
    ({ coords: { latitude, longitude, accuracy } }) => onFix({ latitude, longitude, accuracy_m: accuracy }),
    (cause) => onProblem(new Error(PROBLEMS[cause.code] ?? NO_GPS, { cause })),
    { enableHighAccuracy: true, maximumAge: 0, timeout: 30_000 },
  );
  return () => navigator.geolocation.clearWatch(watch);
}

/** Great-circle distance and initial bearing between two {latitude, longitude}. */
export function wayTo(fix, target) {
  const { sin, cos } = Math;
  const [from, to, turn] = [fix.latitude, target.latitude, target.longitude - fix.longitude].map(
    (degrees) => (degrees * Math.PI) / 180,
  );
  const east = cos(to) * sin(turn);
  const north = cos(from) * sin(to) - sin(from) * cos(to) * cos(turn);
  const up = sin(from) * sin(to) + cos(from) * cos(to) * cos(turn);
  const distance_m = EARTH_RADIUS_M * Math.atan2(Math.hypot(east, north), up);
  const bearing_deg = ((Math.atan2(east, north) * 180) / Math.PI + 360) % 360;
  return { distance_m, bearing_deg, words: inWords(distance_m, bearing_deg) };
}

function inWords(distance_m, bearing_deg) {
  const metres = Math.round(distance_m);
  if (metres === 0) return "right here";
  const length = metres < 1000 ? `${metres} m` : `${(metres / 1000).toFixed(1)} km`;
  return `${length} ${COMPASS[Math.round(bearing_deg / 45) % COMPASS.length]}`;
}
