// The arrays of a mesh, as _output/packing.py packs them, and the face under a pixel.
function unpack(text, Kind) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Kind(bytes.buffer);
}

function unpackMesh(packed) {
  const Index = packed.wide ? Uint32Array : Uint16Array;
  return {
    points: unpack(packed.points, Int16Array),
    normals: unpack(packed.normals, Int8Array),
    faces: Float32Array.from(unpack(packed.faces, Index)),
    triangles: Uint32Array.from(unpack(packed.triangles, Index)),
    edges: Uint32Array.from(unpack(packed.edges, Index)),
  };
}

// The nearest that the plane has not cut away, or -1.
function faceAt({ points, triangles, faces }, camera, plane, x, y) {
  const target = plus(camera.offsetOf(x, y), camera.shift, -1), axes = [...camera.axes, plane];
  const [across, up, depth, beyond] = axes.map((axis, k) => {
    const values = new Float32Array(faces.length), offset = [...target, 0, plane[3]][k];
    for (let v = 0, i = 0; v < values.length; v++, i += 3) {
      values[v] = (axis[0] * points[i] + axis[1] * points[i + 1] + axis[2] * points[i + 2]) / 32767 - offset;
    }
    return values;
  });
  let face = -1, nearest = -Infinity;
  for (let t = 0; t < triangles.length; t += 3) {
    const a = triangles[t], b = triangles[t + 1], c = triangles[t + 2];
    const u = across[b] * up[c] - up[b] * across[c];
    const v = across[c] * up[a] - up[c] * across[a];
    const w = across[a] * up[b] - up[a] * across[b];
    const area = u + v + w;
    if (!(u * area >= 0 && v * area >= 0 && w * area >= 0 && area !== 0)) continue;
    const z = (u * depth[a] + v * depth[b] + w * depth[c]) / area;
    if (z <= nearest || (u * beyond[a] + v * beyond[b] + w * beyond[c]) / area > 0) continue;
    nearest = z;
    face = area > 0 ? faces[a] : -1; // From behind, it is the section that one sees.
  }
  return face;
}
