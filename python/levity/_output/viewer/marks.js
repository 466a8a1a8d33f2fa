// Arrows, labels and outlines over the picture, as _output/marks.py describes them.
const ARROW_PIXELS = 78, END_ON = 0.18;

function stroked(pen, paths, colour, width) {
  pen.beginPath();
  for (const path of paths) path.forEach((pixel, i) => pen[i ? "lineTo" : "moveTo"](...pixel));
  for (const [style, thickness] of [["rgba(255, 255, 255, 0.85)", width + 2.5], [colour, width]]) {
    Object.assign(pen, { strokeStyle: style, lineWidth: thickness, lineCap: "round", lineJoin: "round" });
    pen.stroke();
  }
}

function ring([x, y], radius) {
  return Array.from({ length: 25 }, (_, i) => [x + radius * Math.cos((i * Math.PI) / 12), y + radius * Math.sin((i * Math.PI) / 12)]);
}

// Returns its far end. Seen end on, it is a ringed dot if it comes and a ringed cross if it goes.
function arrow(pen, camera, from, direction, length, colour, width, heads = 1) {
  const [across, up, toward] = camera.axes.map((axis) => dot(axis, direction)), share = Math.hypot(across, up);
  if (share < END_ON) {
    const bars = [1, -1].map((sign) => [plus(from, [6, 6 * sign]), plus(from, [6, 6 * sign], -1)]);
    stroked(pen, [ring(from, 9), ...(toward > 0 ? [ring(from, 1.5)] : bars)], colour, Math.min(2, width));
    return plus(from, [0, 10]);
  }
  const along = [across / share, -up / share], aside = [-along[1], along[0]], end = plus(from, along, length * share);
  const barbs = Array.from({ length: heads }, (_, n) => plus(end, along, -10 * n)).map((tip) => {
    const base = plus(tip, along, -3.6 * width);
    return [plus(base, aside, 2 * width), tip, plus(base, aside, -2 * width)];
  });
  stroked(pen, [[from, end], ...barbs], colour, width);
  return end;
}

// It moves down until it hides no other.
function label(pen, text, [x, y], taken) {
  const width = pen.measureText(text).width + 10;
  const farthest = pen.canvas.clientWidth - width - 2;
  if (x + 12 > farthest) y += 22; // It would lie on its own arrow.
  x = Math.max(2, Math.min(x + 12, farthest));
  const hides = ([left, top, wide]) => x < left + wide && left < x + width && Math.abs(y - top) < 20;
  while (taken.some(hides)) y += 20;
  taken.push([x, y, width]);
  pen.fillStyle = "rgba(255, 255, 255, 0.88)";
  pen.fillRect(x, y - 9, width, 19);
  pen.fillStyle = "#1c2a3a";
  pen.fillText(text, x + 5, y + 1);
}

function drawMarks(pen, camera, marks) {
  Object.assign(pen, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
  const labels = [], taken = [];
  for (const mark of marks) {
    const colour = `rgb(${mark.colour})`;
    // In a bore, it stands in the mouth that faces the eye.
    const half = mark.half_axis ?? [0, 0, 0];
    let end = camera.pixelOf(plus(mark.at, half, Math.sign(dot(half, camera.axes[2]))));
    if (mark.lines.length) stroked(pen, mark.lines.map((line) => line.map((point) => camera.pixelOf(point))), colour, 1.5);
    if (mark.symbol === "support") {
      const corners = [[0, 0], [9, 15], [-9, 15], [0, 0]], ground = [[-13, 20], [13, 20]];
      stroked(pen, [corners, ground].map((path) => path.map((step) => plus(end, step))), colour, 2.5);
      end = plus(end, [4, 12]);
    } else if (mark.symbol === "dot") {
      stroked(pen, [ring(end, 2.5)], colour, 6);
    } else if (mark.direction) {
      end = arrow(pen, camera, end, mark.direction, ARROW_PIXELS, colour, 3.5, mark.symbol === "moment" ? 2 : 1);
    }
    if (mark.label) labels.push([mark.label, end]);
  }
  for (const [text, pixel] of labels) label(pen, text, pixel, taken);
}

function drawAxes(pen, camera, count) {
  const origin = [48, camera.size[1] - 48];
  ["#c0302c", "#1d7a46", "#2f6cab"].slice(0, count).forEach((colour, k) => {
    const end = arrow(pen, camera, origin, [0, 1, 2].map((i) => +(i === k)), 30, colour, 1.6);
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: colour });
    pen.fillText("XYZ"[k], ...plus(plus(end, plus(end, origin, -1), 0.3), [-4, 0]));
  });
}
