// Vectors are [x, y, z] in the LVLH frame: x up, y forward, z along the orbit normal.

const add = (a, b, k = 1) => [a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const norm = (a) => Math.sqrt(dot(a, a));
const scaled = (a, k) => [k * a[0], k * a[1], k * a[2]];
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
const triples = (flat) => Array.from({ length: flat.length / 3 }, (_, i) => flat.slice(3 * i, 3 * i + 3));

// How far a ray goes before it meets a sphere; Infinity if it never does.
function reach(start, direction, { centre, radius }) {
  const offset = add(centre, start, -1);
  const along = dot(offset, direction);
  const depth = radius ** 2 - dot(offset, offset) + along ** 2;
  return along > 0 && depth > 0 ? along - Math.sqrt(depth) : Infinity;
}

// Looks at `focus` from `distance`. The focus lands on the pixel `middle`, at `scale` pixels a km.
class Camera {
  constructor({ yaw, pitch }, focus, distance, scale, middle) {
    const [c, s] = [Math.cos(yaw), Math.sin(yaw)];
    this.forward = [-Math.sin(pitch), Math.cos(pitch) * c, Math.cos(pitch) * s];
    this.up = [Math.cos(pitch), Math.sin(pitch) * c, Math.sin(pitch) * s];
    this.right = [0, s, -c];
    this.eye = add(focus, this.forward, -distance);
    this.focal = scale * distance;
    this.middle = middle;
  }

  // The pixel of a point, or null if that is behind the camera.
  project(point) {
    const offset = add(point, this.eye, -1);
    const k = this.focal / dot(offset, this.forward);
    if (!(k > 0)) return null;
    return [this.middle[0] + k * dot(offset, this.right), this.middle[1] - k * dot(offset, this.up)];
  }
}

// Draws points and lines in space. `earth`, if given, hides what is behind it.
class Pen {
  constructor(context, camera, earth = null) {
    Object.assign(this, { context, camera, earth });
  }

  pixel(point) {
    if (this.earth) {
      const sight = add(point, this.camera.eye, -1);
      const far = norm(sight);
      if (reach(this.camera.eye, scaled(sight, 1 / far), this.earth) < 0.98 * far) return null;
    }
    return this.camera.project(point);
  }

  line(points, colour, width = 1, opacity = 1) {
    const { context } = this;
    let down = false;
    context.beginPath();
    for (const point of points) {
      const at = this.pixel(point);
      if (at) context[down ? "lineTo" : "moveTo"](...at);
      down = Boolean(at);
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width, globalAlpha: opacity });
    context.stroke();
    context.globalAlpha = 1;
  }

  disc(point, radius, fill, outline = null) {
    const { context } = this;
    const at = this.pixel(point);
    if (!at) return;
    context.beginPath();
    context.arc(...at, radius, 0, 2 * Math.PI);
    Object.assign(context, { fillStyle: fill, strokeStyle: outline, lineWidth: 1.2 });
    if (fill) context.fill();
    if (outline) context.stroke();
  }

  label(point, text, colour, [right, down] = [0, 0], align = "left") {
    const at = this.pixel(point);
    if (!at) return;
    const style = { fillStyle: colour, textAlign: align, strokeStyle: "#050a14aa", lineWidth: 3 };
    Object.assign(this.context, style);
    this.context.strokeText(text, at[0] + right, at[1] + down);
    this.context.fillText(text, at[0] + right, at[1] + down);
  }
}
