// The two views of a moment: each has `angles`, which dragging changes, and `draw`.

const PALE = "#93a4bf";

// The least and greatest value on each axis.
function bounds(points) {
  const end = (pick) => points.reduce((best, point) => best.map((v, i) => pick(v, point[i])));
  return [end(Math.min), end(Math.max)];
}

function drawCluster(pen, { satellites, target, earth }, sightKm) {
  const crowded = satellites.length > 30;
  for (const { position, axis, colour, lost } of satellites) {
    if (lost) continue;
    const toGround = reach(position, axis, earth);
    const length = Math.min(toGround < Infinity ? toGround : earth.altitude, sightKm);
    const points = [0, 0.25, 0.5, 0.75, 1].map((share) => add(position, axis, share * length));
    pen.line(points, colour, crowded ? 0.7 : 1.5, crowded ? 0.35 : 0.9);
  }
  if (target && sightKm === Infinity) {
    pen.disc(target, 2.5, "#fff");
    pen.disc(target, 7, null, "#fff");
    pen.label(target, "target", "#fff", [0, 21], "center");
  }
  const labelled = [];
  for (const [sat, { position, colour, lost, leading, named }] of satellites.entries()) {
    if (crowded && !named) pen.disc(position, 2.2, lost ? PALE : colour);
    else pen.disc(position, 4.5, lost ? null : colour, lost ? PALE : "#fff");
    if (leading) pen.disc(position, 8.5, null, "#fff");
    const at = pen.pixel(position);
    if (named && at && labelled.every(([x, y]) => Math.hypot(at[0] - x, at[1] - y) > 12)) {
      pen.label(position, lost ? `${sat} lost` : sat, "#fff", [9, -7]);
      labelled.push(at);
    }
  }
}

class EarthView {
  title = "Over the Earth";
  angles = { yaw: 0.95, pitch: 0.52 };

  constructor(flight, globe) {
    this.globe = globe;
    const [low, high] = bounds(flight.paths.flat());
    const { altitude } = flight.at(0).earth;
    this.size = Math.max(norm(add(high, low, -1)), 2.6 * altitude);
    this.focus = add(scaled(add(low, high), 0.5), [-altitude / 3, 0, 0]);
  }

  // Draws back to keep a target on the ground in the picture, as far as the horizon.
  camera(width, height, { earth, target }) {
    const horizon = Math.sqrt(earth.altitude * (earth.altitude + 2 * earth.radius));
    const aside = target ? scaled([0, target[1], target[2]], Math.min(1, horizon / norm(target))) : [0, 0, 0];
    const size = Math.hypot(this.size, 1.1 * norm(aside));
    const scale = Math.min(width, 1.2 * height) / (1.25 * size);
    const distance = Math.max(2.2 * size, 0.3 * earth.radius);
    return new Camera(this.angles, add(this.focus, aside, 0.5), distance, scale, [width / 2, 0.56 * height]);
  }

  draw(context, width, height, moment) {
    const { earth } = moment;
    const camera = this.camera(width, height, moment);
    this.globe.paint(context, camera, earth, [0, 0, width, height]);
    const pen = new Pen(context, camera, earth);
    pen.line(orbitRing(earth), "#fff", 1, 0.3);
    drawCluster(pen, moment, Infinity);
    this.drawInset(context, width, moment);
  }

  // The whole globe, with the orbit and the place of the cluster on it.
  drawInset(context, width, { earth, satellites }) {
    const size = 120;
    const orbit = earth.radius + earth.altitude;
    const angles = { yaw: this.angles.yaw, pitch: 0.9 };
    const middle = [width - 8 - size / 2, 8 + size / 2];
    const camera = new Camera(angles, earth.centre, 50 * orbit, (0.46 * size) / orbit, middle);
    this.globe.paint(context, camera, earth, [width - 8 - size, 8, size, size]);
    const pen = new Pen(context, camera, earth);
    pen.line(orbitRing(earth), "#fff", 1, 0.55);
    for (const { position, colour } of satellites) pen.disc(position, 1.6, colour);
  }
}

function orbitRing({ centre }) {
  const around = (_, i) => [Math.cos((i * Math.PI) / 90), Math.sin((i * Math.PI) / 90), 0];
  return Array.from({ length: 181 }, around).map((way) => add(centre, way, norm(centre)));
}

class FigureView {
  angles = { yaw: 0.95, pitch: 0.42 };

  constructor(flight) {
    this.paths = flight.paths;
    const [low, high] = bounds(this.paths.flat());
    const { altitude } = flight.at(0).earth;
    this.size = norm(add(high, low, -1)) || altitude;
    // A close formation would be a dot beside its height, so there the ground is left out.
    this.showsGround = this.size > altitude / 3;
    this.floor = this.showsGround ? Math.min(-altitude, low[0]) : low[0] - 0.3 * this.size;
    const decade = 10 ** Math.floor(Math.log10(this.size / 6));
    this.step = decade * [5, 2, 1].find((k) => k * decade <= this.size / 6);
    const steps = (axis) => [Math.floor(low[axis] / this.step - 0.1), Math.ceil(high[axis] / this.step + 0.1)];
    this.grid = [steps(1), steps(2)].map((ends) => ends.map((k) => k * this.step));
    const spacing = this.step < 1 ? `${+(1000 * this.step).toPrecision(1)} m` : `${this.step} km`;
    this.title = `In satellite 0's LVLH frame · grid of ${spacing}`;
  }

  draw(context, width, height, moment) {
    const key = [width, height, this.angles.yaw, this.angles.pitch, devicePixelRatio].join();
    if (key !== this.backdropKey) this.drawBackdrop(width, height, moment);
    this.backdropKey = key;
    context.drawImage(this.backdrop, 0, 0, width, height);
    const pen = new Pen(context, this.camera);
    if (moment.satellites.length <= 30) {
      for (const { position, colour } of moment.satellites) {
        pen.disc([this.floor, position[1], position[2]], 2, `${colour}88`);
      }
    }
    drawCluster(pen, moment, this.showsGround ? Infinity : 0.2 * this.size);
    this.drawAxes(context, height);
  }

  // The grid and the paths, which stay as they are while the animation plays.
  drawBackdrop(width, height, { satellites }) {
    const [[y0, y1], [z0, z1]] = this.grid;
    const corners = [y0, y1].flatMap((y) => [z0, z1].map((z) => [this.floor, y, z]));
    this.camera = this.fit([...corners, ...this.paths.flat()], width, height);
    this.backdrop = new OffscreenCanvas(width * devicePixelRatio, height * devicePixelRatio);
    const pen = new Pen(this.backdrop.getContext("2d"), this.camera);
    pen.context.scale(devicePixelRatio, devicePixelRatio);
    const rule = (a, b) => pen.line([[this.floor, ...a], [this.floor, ...b]], PALE, 1, 0.2);
    for (let y = y0; y < y1 + this.step / 2; y += this.step) rule([y, z0], [y, z1]);
    for (let z = z0; z < z1 + this.step / 2; z += this.step) rule([y0, z], [y1, z]);
    const opacity = satellites.length > 30 ? 0.08 : 0.4;
    this.paths.forEach((path, sat) => pen.line(path, satellites[sat].colour, 1, opacity));
  }

  fit(points, width, height) {
    const looking = (scale, middle) => new Camera(this.angles, [0, 0, 0], 50 * this.size, scale, middle);
    const trial = looking(1, [0, 0]);
    const [low, high] = bounds(points.map((point) => trial.project(point)));
    const scale = Math.min((width - 48) / (high[0] - low[0]), (height - 120) / (high[1] - low[1]));
    return looking(scale, [width, height].map((side, i) => (side - scale * (low[i] + high[i])) / 2));
  }

  drawAxes(context, height) {
    const pen = new Pen(context, new Camera(this.angles, [0, 0, 0], 1e3, 30, [104, height - 34]));
    const axes = { "x, up": [1, 0, 0], "y, forward": [0, 1, 0], "z, normal": [0, 0, 1] };
    for (const [name, tip] of Object.entries(axes)) {
      const side = Math.sign(Math.round(4 * dot(tip, pen.camera.right)));
      pen.line([[0, 0, 0], tip], PALE, 1.2);
      pen.label(tip, name, PALE, [5 * side, side ? 3 : -6], ["right", "center", "left"][side + 1]);
    }
  }
}
