// A parallel view of the unit ball, with z up. The mouse works as in most CAD programs.
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const plus = (a, b, times = 1) => a.map((value, k) => value + times * b[k]);
const DIRECTIONS = { "3D": [0.56, 0.49], X: [Math.PI / 2, 0], Y: [0, 0], Z: [0, Math.PI / 2] };
const CLICK_PIXELS = 4; // A press that moves no farther is a click.

class Camera {
  constructor(surface, onMove, onPoint) {
    Object.assign(this, { surface, turn: 0, tilt: 0, zoom: 1, shift: [0, 0], canTurn: true });
    let press = null;
    surface.addEventListener("contextmenu", (event) => event.preventDefault());
    surface.addEventListener("pointerdown", (event) => {
      surface.setPointerCapture(event.pointerId);
      const pans = event.button !== 0 || event.shiftKey || !this.canTurn;
      press = { x: event.clientX, y: event.clientY, pans, hasMoved: false };
    });
    surface.addEventListener("pointermove", (event) => {
      if (!press) return onPoint(event.offsetX, event.offsetY, false);
      const dx = event.clientX - press.x, dy = event.clientY - press.y;
      if (!press.hasMoved && Math.hypot(dx, dy) < CLICK_PIXELS) return;
      Object.assign(press, { x: event.clientX, y: event.clientY, hasMoved: true });
      if (press.pans) {
        this.shift = plus(this.shift, [dx, -dy], 1 / this.scale);
      } else {
        this.turn -= 0.008 * dx;
        this.tilt += 0.008 * dy;
      }
      onMove();
    });
    surface.addEventListener("pointerup", (event) => {
      if (press && !press.hasMoved && event.button === 0) onPoint(event.offsetX, event.offsetY, true);
      press = null;
    });
    surface.addEventListener("pointercancel", () => (press = null));
    surface.addEventListener("pointerleave", () => onPoint(NaN, NaN, false));
    surface.addEventListener("wheel", (event) => {
      event.preventDefault();
      const before = this.offsetOf(event.offsetX, event.offsetY);
      this.zoom = Math.min(300, Math.max(0.2, this.zoom * Math.exp(-0.0015 * event.deltaY)));
      this.shift = plus(this.shift, plus(this.offsetOf(event.offsetX, event.offsetY), before, -1));
      onMove();
    }, { passive: false });
  }

  get size() {
    return [this.surface.clientWidth || 1, this.surface.clientHeight || 1];
  }

  // Pixels for each unit of length.
  get scale() {
    return (this.zoom * Math.min(...this.size)) / 2;
  }

  // To the right, up, and towards the eye.
  get axes() {
    const right = [Math.cos(this.turn), Math.sin(this.turn), 0];
    const toward = [right[1] * Math.cos(this.tilt), -right[0] * Math.cos(this.tilt), Math.sin(this.tilt)];
    return [right, cross(toward, right), toward];
  }

  offsetOf(x, y) {
    return [(x - this.size[0] / 2) / this.scale, (this.size[1] / 2 - y) / this.scale];
  }

  pixelOf(point) {
    const [right, up] = this.axes, [width, height] = this.size;
    return [
      width / 2 + this.scale * (dot(right, point) + this.shift[0]),
      height / 2 - this.scale * (dot(up, point) + this.shift[1]),
    ];
  }

  // The points are 16-bit integers. Without a direction, the view keeps its own.
  fit(points, direction) {
    if (direction) [this.turn, this.tilt] = DIRECTIONS[direction];
    const extents = this.axes.slice(0, 2).map((axis) => {
      let low = Infinity, high = -Infinity;
      for (let i = 0; i < points.length; i += 3) {
        const along = (axis[0] * points[i] + axis[1] * points[i + 1] + axis[2] * points[i + 2]) / 32767;
        low = Math.min(low, along);
        high = Math.max(high, along);
      }
      return [low, high];
    });
    this.shift = extents.map(([low, high]) => -(low + high) / 2);
    const scale = 0.72 * Math.min(...extents.map(([low, high], k) => this.size[k] / (high - low)));
    this.zoom = Math.min(300, (2 * scale) / Math.min(...this.size));
  }
}
