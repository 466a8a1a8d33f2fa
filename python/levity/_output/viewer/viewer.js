// The viewer of the report and of the studio: a scene, as _output/scene.py makes it, and its controls.
const MOST_DEFORMATION = 0.3; // of the scene's radius
const SECTION_NUDGE = 2e-4; // keeps the plane off a face that lies in it

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function offer(select, texts) {
  const chosen = select.value;
  select.replaceChildren(...texts.map((text) => new Option(text, text)));
  if (texts.includes(chosen)) select.value = chosen;
  select.parentNode.hidden = texts.length < 2;
}

const short = (value) => String(Number(value.toPrecision(4)));

class Viewer {
  // Throws without WebGL 2. `onPick` gets a face's number, or -1 for the background.
  constructor(root, onPick = null) {
    const canvas = document.createElement("canvas");
    this.painter = new Painter(canvas.getContext("webgl2"));
    root.replaceChildren();
    const stage = element("div", root, { className: "stage" });
    stage.append(canvas);
    this.canvases = [canvas, element("canvas", stage, { role: "img", ariaLabel: "The part" })];
    this.key = element("div", stage, { className: "key" });
    this.tip = element("div", stage, { className: "tip", hidden: true });
    this.camera = new Camera(this.canvases[1], () => this.redraw(), (...where) => this.point(...where));
    Object.assign(this, { root, onPick, scene: null, hovered: -1, isDue: false });
    this.addViews(element("div", stage, { className: "views" }));
    this.addControls(element("div", root, { className: "controls" }));
    new ResizeObserver(() => this.redraw()).observe(stage);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.painter = new Painter(this.painter.gl);
      this.show(this.scene);
    });
  }

  addViews(bar) {
    element("span", bar, { textContent: "Drag to turn · right-drag to pan · scroll to zoom" });
    this.views = ["Fit", ...Object.keys(DIRECTIONS)].map((name) => {
      const button = element("button", bar, { textContent: name, title: `View: ${name}` });
      button.addEventListener("click", () => this.fit(name === "Fit" ? null : name));
      return button;
    });
  }

  addControls(bar) {
    const control = (text, tag, properties, onInput = () => this.redraw()) => {
      const wrapper = element("label", bar, { textContent: text });
      const input = element(tag, wrapper, { ariaLabel: text, ...properties });
      input.addEventListener("input", onInput);
      return input;
    };
    const slider = { type: "range", step: "any", min: 0, max: 1 };
    this.field = control("Show", "select", {}, () => this.choose());
    this.loadCase = control("Load case", "select", {}, () => this.choose());
    this.deformation = control("Deform", "input", { ...slider, value: 0 });
    this.factor = element("output", this.deformation.parentNode);
    this.section = control("Section", "select", {});
    this.position = control("at", "input", { ...slider, value: 0.5, ariaLabel: "Position of the section" });
    this.place = element("output", this.position.parentNode);
    this.ghost = control("Design space", "input", { type: "checkbox", checked: true });
    this.marked = control("Symbols", "input", { type: "checkbox", checked: true });
  }

  // The view stays as it is for as long as the scenes have the same frame.
  show(scene) {
    const isNew = JSON.stringify(scene.frame) !== JSON.stringify(this.scene?.frame);
    const direction = scene.flat ? "Z" : this.scene?.flat === false ? null : "3D";
    Object.assign(this, { scene, mesh: unpackMesh(scene.part), hovered: -1 });
    this.painter.load("part", this.mesh);
    const ghost = scene.ghost && unpackMesh(scene.ghost);
    if (ghost) this.painter.load("ghost", ghost);
    this.extent = (ghost ?? this.mesh).points;
    this.ghost.parentNode.hidden = !ghost;
    this.camera.canTurn = !scene.flat;
    this.views.forEach((button, k) => (button.hidden = scene.flat && k > 0));
    const distinct = (key) => [...new Set(scene.fields.map((field) => field[key]).filter(Boolean))];
    this.field.value = "";
    offer(this.field, [...distinct("label"), "Plain"]);
    offer(this.loadCase, distinct("case"));
    offer(this.section, scene.flat ? ["None"] : ["None", "X", "Y", "Z"]);
    this.choose();
    if (isNew) this.fit(direction);
  }

  // New colours for the faces, and new marks.
  decorate(decoration) {
    Object.assign(this.scene, decoration);
    this.choose();
  }

  fit(direction) {
    this.camera.fit(this.extent, direction);
    this.redraw();
  }

  choose() {
    const { fields, shapes, colours, marks } = this.scene, before = this.shown;
    this.marked.parentNode.hidden = !marks.length;
    const named = fields.filter((one) => one.label === this.field.value);
    const field = (this.shown = named.find((one) => one.case === this.loadCase.value) ?? named[0]);
    const levels = field ? unpack(field.levels, Uint8Array) : null, own = new Uint8Array(3 * this.mesh.faces.length);
    this.mesh.faces.forEach((face, v) => own.set(field?.legend ? field.legend[levels[v]][1] : colours[face], 3 * v));
    this.shape = shapes[field?.shape];
    this.painter.load("part", { colours: own, levels, moves: this.shape ? unpack(this.shape.moves, Int8Array) : null });
    this.deformation.parentNode.hidden = !this.shape;
    if (Boolean(field?.is_mode) !== Boolean(before?.is_mode)) this.deformation.value = field?.is_mode ? 0.5 : 0;
    this.explain(field);
    this.redraw();
  }

  explain(field) {
    this.key.replaceChildren();
    this.key.hidden = !field;
    if (!field) return;
    element("b", this.key, { textContent: field.label });
    for (const [text, colour] of field.legend ?? []) {
      const entry = element("div", this.key);
      element("i", entry).style.background = `rgb(${colour})`;
      entry.append(text);
    }
    if (field.legend) return;
    element("div", this.key, { className: "ramp" }).style.background = `linear-gradient(90deg, ${RAMP.map((stop) => `rgb(${stop})`)})`;
    const ends = element("div", this.key, { className: "ends" });
    for (const text of ["0", `${field.is_capped ? "≥ " : ""}${short(field.top)}`]) element("span", ends, { textContent: text });
  }

  // It cuts away the side that faces the eye.
  get plane() {
    const axis = this.section.selectedIndex - 1, { centre, radius, half } = this.scene.frame;
    this.position.parentNode.hidden = axis < 0;
    if (axis < 0) return [0, 0, 0, 1];
    const at = (2 * this.position.value - 1) * half[axis], side = this.camera.axes[2][axis] < 0 ? -1 : 1;
    this.place.value = `${short(centre[axis] + at)} ${this.scene.unit ?? ""}`;
    return [...[0, 1, 2].map((k) => side * (k === axis)), (side * at) / radius + SECTION_NUDGE];
  }

  faceAt(x, y) {
    return faceAt(this.mesh, this.camera, this.plane, x, y);
  }

  point(x, y, isClick) {
    const names = this.scene?.names;
    if (!names) return;
    const found = this.faceAt(x, y), face = names[found] ? found : -1;
    Object.assign(this.tip, { hidden: face < 0, textContent: names[face] });
    Object.assign(this.tip.style, { left: `${x + 14}px`, top: `${y + 16}px` });
    this.canvases[1].style.cursor = face < 0 ? "" : "pointer";
    if (face !== this.hovered) this.redraw();
    this.hovered = face;
    if (isClick) this.onPick?.(face);
  }

  redraw() {
    if (!this.isDue) requestAnimationFrame(() => this.draw());
    this.isDue = true;
  }

  draw() {
    this.isDue = false;
    if (!this.scene) return;
    const { camera, scene, shown, shape } = this, [width, height] = camera.size.map((side) => Math.round(side * devicePixelRatio));
    for (const canvas of this.canvases) {
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    }
    const deformation = shape ? MOST_DEFORMATION * this.deformation.value : 0;
    const factor = (deformation * scene.frame.radius) / shape?.largest;
    this.factor.value = deformation && isFinite(factor) && !shown.is_mode ? `× ${Number(factor.toPrecision(3))}` : "";
    this.painter.draw(camera, {
      plane: this.plane,
      isCut: this.section.selectedIndex > 0,
      mode: shown && !shown.legend ? BY_LEVEL : BY_FACE,
      deformation,
      hovered: this.hovered,
      showsGhost: scene.ghost && this.ghost.checked,
    });
    const pen = this.canvases[1].getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, ...camera.size);
    const isShown = (mark) => !mark.case || this.loadCase.length < 2 || mark.case === this.loadCase.value;
    if (this.marked.checked) drawMarks(pen, camera, scene.marks.filter(isShown));
    drawAxes(pen, camera, scene.flat ? 2 : 3);
    this.root.dataset.drawn = scene.name;
  }
}
