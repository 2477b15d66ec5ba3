// Four corners as [x, y] pairs, in order round the module.

const cross = ([ax, ay], [bx, by]) => ax * by - ay * bx;
const minus = ([ax, ay], [bx, by]) => [ax - bx, ay - by];
export const distance = (a, b) => Math.hypot(...minus(a, b));

export function isConvex(corners) {
  const edges = corners.map((corner, n) => minus(corners[(n + 1) % 4], corner));
  const turns = edges.map((edge, n) => cross(edge, edges[(n + 1) % 4]));
  return turns.every((turn) => turn > 0) || turns.every((turn) => turn < 0);
}

export const outlinePath = (corners) => `M${corners.join("L")}Z`;

// The lines between cells, in perspective.
export function cellPath(corners, short, long, longSide) {
  const [p0, p1, p2, p3] = corners;
  const firstIsLevel = Math.abs(p1[0] - p0[0]) >= Math.abs(p1[1] - p0[1]);
  const firstIsLong = longSide === "auto"
    ? distance(p0, p1) + distance(p3, p2) > distance(p1, p2) + distance(p0, p3)
    : (longSide === "across") === firstIsLevel;
  const [columns, rows] = firstIsLong ? [long, short] : [short, long];

  const [a, b, skew] = [minus(p1, p2), minus(p3, p2), minus(minus(p0, p1), minus(p3, p2))];
  const [g, h] = [cross(skew, b) / cross(a, b), cross(a, skew) / cross(a, b)];
  const at = (u, v) => [0, 1].map((i) =>
    ((p1[i] * (1 + g) - p0[i]) * u + (p3[i] * (1 + h) - p0[i]) * v + p0[i]) / (g * u + h * v + 1));

  let path = "";
  for (let n = 1; n < columns; n++) path += `M${at(n / columns, 0)}L${at(n / columns, 1)}`;
  for (let n = 1; n < rows; n++) path += `M${at(0, n / rows)}L${at(1, n / rows)}`;
  return path;
}
