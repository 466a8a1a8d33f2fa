// The page's own part: the viewer's scenes, and files that are dropped or chosen.
window.studio = {
  viewer: null,
  decoration: null,
  wanted: 0,

  async show(name) {
    const turn = ++this.wanted, answer = await fetch(`/scenes/${name}`);
    const scene = answer.ok && (await answer.json()), root = document.querySelector(".viewer");
    if (!scene || turn !== this.wanted) return;
    try {
      this.viewer ??= new LevityViewer(root, (face) => emitEvent("picked", face));
    } catch {
      root.textContent = "The studio needs a browser with WebGL 2. Switch on its graphics acceleration.";
      return;
    }
    this.viewer.show(name === "setup" ? { ...scene, ...this.fitting(scene) } : scene);
  },

  fitting(scene) {
    return this.decoration?.colours.length === scene.colours.length ? this.decoration : {};
  },

  decorate(decoration) {
    this.decoration = decoration;
    if (this.viewer?.scene.name === "setup") this.viewer.decorate(this.fitting(this.viewer.scene));
  },

  choose() {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    input.addEventListener("change", () => this.upload([...input.files]));
    input.click();
  },

  async upload(files) {
    if (files.some((file) => file.size > UPLOAD.most)) return emitEvent("refused", UPLOAD.refusal);
    const names = [];
    for (const file of files) {
      const query = `name=${encodeURIComponent(file.name)}${files.length === 1 ? "&alone" : ""}`;
      const answer = await fetch(`/upload?${query}`, { method: "PUT", body: file }).catch(() => null);
      if (!answer?.ok) return emitEvent("refused", answer ? await answer.text() : `${file.name} cannot be read.`);
      names.push(await answer.text());
    }
    if (names.length) emitEvent("uploaded", { names });
  },

  reveal(place) {
    setTimeout(() => document.querySelector(`[data-place="${place}"]`)?.scrollIntoView({ block: "nearest" }), 60);
  },
};

addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  studio.upload([...event.dataTransfer.files]);
});
addEventListener("keydown", (event) => event.key === "Escape" && emitEvent("picked", -1));
