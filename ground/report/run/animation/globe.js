// The Earth, traced ray by ray, so that the page needs no graphics card.

const AIR = [96, 160, 255];
const AIR_HEIGHT = 0.007; // in Earth radii

class Globe {
  static async load(address) {
    const picture = new Image();
    picture.src = address;
    await picture.decode();
    const context = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
    context.drawImage(picture, 0, 0);
    return new Globe(context.getImageData(0, 0, picture.width, picture.height));
  }

  constructor(map) {
    this.map = map;
    // The picture's oceans are nearly black, so its shadows are lifted.
    this.lifted = Float32Array.from({ length: 257 }, (_, level) => 255 * (level / 255) ** 0.66);
    this.canvas = new OffscreenCanvas(1, 1);
  }

  // Paints the part of the camera's picture that lies in a rectangle of pixels.
  paint(context, camera, earth, [left, top, width, height]) {
    const image = new ImageData(width, height);
    const fixed = (vector) => earth.axes.map((axis) => dot(axis, vector));
    const [forward, right, up, sun] = [camera.forward, camera.right, camera.up, earth.sun].map(fixed);
    const eye = scaled(fixed(add(camera.eye, earth.centre, -1)), 1 / earth.radius);
    const step = scaled(right, 1 / camera.focal);
    for (let row = 0; row < height; row++) {
      let ray = add(forward, up, (camera.middle[1] - top - row - 0.5) / camera.focal);
      ray = add(ray, step, left + 0.5 - camera.middle[0]);
      this.traceRow(image.data.subarray(4 * row * width, 4 * (row + 1) * width), eye, ray, step, sun);
    }
    Object.assign(this.canvas, { width, height });
    this.canvas.getContext("2d").putImageData(image, 0, 0);
    context.drawImage(this.canvas, left, top);
  }

  // In Earth-fixed axes and Earth radii. Plain numbers, since this runs for every pixel.
  traceRow(pixels, [ex, ey, ez], [rx, ry, rz], [dx, dy, dz], [sx, sy, sz]) {
    const { width, height, data } = this.map;
    const eyeSquared = ex * ex + ey * ey + ez * ez;
    for (let i = 0; i < pixels.length; i += 4, rx += dx, ry += dy, rz += dz) {
      const unit = 1 / Math.sqrt(rx * rx + ry * ry + rz * rz);
      const along = -(ex * rx + ey * ry + ez * rz) * unit;
      const missSquared = eyeSquared - along * along;
      if (along < 0 || missSquared > 1.1) continue;
      const facing = Math.sqrt(Math.max(1 - missSquared, 0));
      const far = (along - facing) * unit;
      const x = ex + far * rx, y = ey + far * ry, z = ez + far * rz;
      const sunHeight = x * sx + y * sy + z * sz;
      const day = clamp(0.4 + 4 * sunHeight, 0, 1);
      const light = 0.42 + day * (0.45 + 0.2 * Math.max(sunHeight, 0));
      if (missSquared >= 1) {
        for (let c = 0; c < 3; c++) pixels[i + c] = AIR[c] * light;
        pixels[i + 3] = 255 * Math.exp((1 - Math.sqrt(missSquared)) / AIR_HEIGHT);
        continue;
      }
      const u = (Math.atan2(y, x) / (2 * Math.PI) + 0.5) * (width - 1.001);
      const v = (Math.acos(clamp(z, -1, 1)) / Math.PI) * (height - 1.001);
      const a = u - (u | 0), b = v - (v | 0);
      const above = 4 * ((v | 0) * width + (u | 0)), below = above + 4 * width;
      const edge = (1 - facing) * (1 - facing);
      const haze = 0.1 + 0.9 * edge * edge;
      for (let c = 0; c < 3; c++) {
        const level =
          (1 - b) * ((1 - a) * data[above + c] + a * data[above + c + 4]) +
          b * ((1 - a) * data[below + c] + a * data[below + c + 4]);
        pixels[i + c] = ((1 - haze) * this.lifted[level | 0] + haze * AIR[c]) * light;
      }
      pixels[i + 3] = 255;
    }
  }
}
