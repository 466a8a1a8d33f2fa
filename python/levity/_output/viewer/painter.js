// Draws meshes with WebGL 2.
const RAMP = [[48, 70, 160], [50, 160, 210], [110, 200, 130], [245, 215, 70], [215, 55, 45]];
const [BY_FACE, BY_LEVEL, PLAIN] = [0, 1, 2];
const ATTRIBUTES = {
  points: [3, "SHORT", true],
  normals: [3, "BYTE", true],
  faces: [1, "FLOAT", false],
  colours: [3, "UNSIGNED_BYTE", true],
  levels: [1, "UNSIGNED_BYTE", true],
  moves: [3, "BYTE", true],
};

const VERTEX_SHADER = `#version 300 es
in vec3 points, normals, colours, moves;
in float faces, levels;
uniform mat3 axes;
uniform vec4 window, plane;
uniform float deformation, hovered;
out float level, light, beyond;
flat out vec3 colour;
void main() {
  vec3 seen = (points + deformation * moves) * axes, facing = normals * axes;
  gl_Position = vec4((seen.xy + window.xy) * window.zw, -0.5 * seen.z, 1.0);
  light = 0.52 + 0.55 * max(0.0, dot(facing, vec3(-0.3, 0.45, 0.84))) + 0.2 * max(0.0, dot(facing, vec3(0.7, -0.45, 0.55)));
  colour = mix(colours, vec3(1.0), faces == hovered ? 0.45 : 0.0);
  level = levels;
  beyond = dot(points, plane.xyz) - plane.w;
}`;

// Through a section of a closed surface one sees only back faces, so they are painted as the cut.
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in float level, light, beyond;
flat in vec3 colour;
uniform int mode;
uniform vec4 plain;
uniform vec3 ramp[5];
out vec4 result;
void main() {
  if (beyond > 0.0) discard;
  if (mode == ${PLAIN}) {
    result = vec4(plain.rgb * plain.a, plain.a);
  } else if (!gl_FrontFacing) {
    result = vec4(vec3(0.85, 0.87, 0.9) - 0.25 * step(10.5, mod(gl_FragCoord.x + gl_FragCoord.y, 12.0)), 1.0);
  } else {
    float at = 3.999 * clamp(level, 0.0, 1.0);
    vec3 own = mode == ${BY_LEVEL} ? mix(ramp[int(at)], ramp[int(at) + 1], fract(at)) : colour;
    result = vec4(min(own * light, 1.0), 1.0);
  }
}`;

class Painter {
  constructor(gl) {
    Object.assign(this, { gl, program: gl.createProgram(), slots: {} });
    for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(kind);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw Error(gl.getProgramInfoLog(this.program));
    gl.useProgram(this.program);
    gl.uniform3fv(this.uniform("ramp"), RAMP.flat().map((value) => value / 255));
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.enable(gl.CULL_FACE);
  }

  uniform(name) {
    return this.gl.getUniformLocation(this.program, name);
  }

  // Replaces those arrays of "part" or "ghost". Null takes one away.
  load(name, arrays) {
    const gl = this.gl, slot = (this.slots[name] ??= { array: gl.createVertexArray(), buffers: {}, counts: {} });
    gl.bindVertexArray(slot.array);
    for (const [key, values] of Object.entries(arrays)) {
      const target = key in ATTRIBUTES ? gl.ARRAY_BUFFER : gl.ELEMENT_ARRAY_BUFFER;
      gl.bindBuffer(target, (slot.buffers[key] ??= gl.createBuffer()));
      if (values) gl.bufferData(target, values, gl.STATIC_DRAW);
      slot.counts[key] = values?.length ?? 0;
      if (key in ATTRIBUTES) {
        const place = gl.getAttribLocation(this.program, key), [size, type, isScaled] = ATTRIBUTES[key];
        gl.vertexAttribPointer(place, size, gl[type], isScaled, 0, 0);
        gl[values ? "enableVertexAttribArray" : "disableVertexAttribArray"](place);
      }
    }
  }

  draw(camera, { plane, isCut, mode, deformation, hovered, showsGhost }) {
    const gl = this.gl, [width, height] = camera.size;
    gl.viewport(0, 0, gl.canvas.width, gl.canvas.height);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.uniform("axes"), false, camera.axes.flat());
    gl.uniform4f(this.uniform("window"), ...camera.shift, (2 * camera.scale) / width, (2 * camera.scale) / height);
    gl.uniform4fv(this.uniform("plane"), plane);
    gl.uniform1f(this.uniform("deformation"), deformation);
    gl.uniform1f(this.uniform("hovered"), hovered);
    if (isCut) {
      gl.cullFace(gl.FRONT);
      gl.polygonOffset(-2, -2); // The cut hides the edges behind it.
      this.elements("part", "triangles", mode);
    }
    gl.cullFace(gl.BACK);
    gl.polygonOffset(1, 1);
    this.elements("part", "triangles", mode);
    this.elements("part", "edges", PLAIN, [0.11, 0.16, 0.23, 0.55]);
    if (!showsGhost) return;
    gl.depthMask(false);
    gl.uniform1f(this.uniform("deformation"), 0);
    gl.cullFace(gl.FRONT); // Only its far side, which leaves the part's colours true.
    this.elements("ghost", "triangles", PLAIN, [0.45, 0.52, 0.6, 0.1]);
    this.elements("ghost", "edges", PLAIN, [0.35, 0.41, 0.48, 0.5]);
  }

  elements(name, key, mode, plain = [0, 0, 0, 0]) {
    const gl = this.gl, slot = this.slots[name];
    gl.bindVertexArray(slot.array);
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, slot.buffers[key]);
    gl.uniform1i(this.uniform("mode"), mode);
    gl.uniform4fv(this.uniform("plain"), plain);
    gl.drawElements(key === "edges" ? gl.LINES : gl.TRIANGLES, slot.counts[key], gl.UNSIGNED_INT, 0);
  }
}
