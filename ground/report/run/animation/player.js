// Plays the frames that section.py makes.

const PLAYER = `
  <div class="views"><canvas role="img"></canvas><canvas role="img"></canvas></div>
  <div class="controls">
    <button type="button"></button>
    <input type="range" step="any" aria-label="Time">
    <output aria-live="off"></output>
  </div>`;

class Flight {
  constructor(data) {
    this.data = data;
    this.end = data.times.at(-1);
    const frames = data.positions.map(triples);
    this.paths = data.colours.map((_, sat) => frames.map((frame) => frame[sat]));
  }

  // Everything at one time, between the two nearest frames.
  at(time) {
    const { data } = this;
    const { times } = data;
    const before = Math.max(times.findLastIndex((t) => t <= time), 0);
    const after = Math.min(before + 1, times.length - 1);
    const share = after > before ? (time - times[before]) / (times[after] - times[before]) : 0;
    const now = (frames) => frames[before].map((v, i) => v + share * (frames[after][i] - v));
    const directions = (frames) => triples(now(frames)).map((v) => scaled(v, 1 / norm(v)));
    const during = (spans) => new Set(spans.filter((s) => s[1] <= time && time <= s[2]).map((s) => s[0]));
    const [axes, lost, leading] = [directions(data.axes), during(data.lost), during(data.leading)];
    const [orbit, radius] = now(data.radii);
    return {
      utc: new Date(Date.parse(data.utc[before]) + 1000 * (time - times[before])),
      target: data.targets && now(data.targets),
      earth: {
        centre: [-orbit, 0, 0],
        radius,
        altitude: orbit - radius,
        axes: directions(data.earthAxes),
        sun: now(data.sun),
      },
      satellites: triples(now(data.positions)).map((position, sat) => ({
        position,
        axis: axes[sat],
        colour: data.colours[sat],
        named: data.named.includes(sat),
        lost: lost.has(sat),
        leading: leading.has(sat),
      })),
    };
  }
}

class Player {
  constructor(element, flight, views) {
    element.innerHTML = PLAYER;
    Object.assign(this, { flight, views, time: 0, stale: true, visible: true });
    this.canvases = [...element.querySelectorAll("canvas")];
    [this.button, this.slider, this.clock] = element.querySelector(".controls").children;
    this.speed = clamp(flight.end / 30, 5, 250);
    this.slider.max = flight.end;
    this.slider.oninput = () => {
      this.time = this.slider.valueAsNumber;
      this.play(false);
    };
    this.button.onclick = () => this.play(!this.playing);
    this.canvases.forEach((canvas, i) => this.letTurn(canvas, views[i]));
    new ResizeObserver(() => (this.stale = true)).observe(element);
    new IntersectionObserver((seen) => (this.visible = seen.at(-1).isIntersecting)).observe(element);
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
    this.tick(performance.now());
  }

  play(playing) {
    Object.assign(this, { playing, stale: true });
    this.button.textContent = playing ? "Pause" : "Play";
  }

  letTurn(canvas, { angles, title }) {
    canvas.ariaLabel = title;
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      angles.yaw -= event.movementX / 150;
      angles.pitch = clamp(angles.pitch + event.movementY / 150, 0, Math.PI / 2);
      this.stale = true;
    };
  }

  tick(nowMs) {
    // The figures further down are drawn first.
    if (this.playing && this.visible && document.body.dataset.drawn) {
      const elapsedS = clamp((nowMs - this.lastMs) / 1000, 0, 0.25);
      this.time = (this.time + this.speed * elapsedS) % this.flight.end || 0;
      this.stale = true;
    }
    if (this.stale) this.draw();
    Object.assign(this, { lastMs: nowMs, stale: false });
    requestAnimationFrame((later) => this.tick(later));
  }

  draw() {
    const moment = this.flight.at(this.time);
    this.canvases.forEach((canvas, i) => {
      const [width, height] = [canvas.clientWidth, canvas.clientHeight];
      if (!width) return;
      Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
      const context = canvas.getContext("2d");
      context.scale(devicePixelRatio, devicePixelRatio);
      Object.assign(context, { font: `12px ${getComputedStyle(canvas).fontFamily}`, lineJoin: "round" });
      this.views[i].draw(context, width, height, moment);
      Object.assign(context, { fillStyle: "#dbe4f3", textAlign: "left" });
      context.fillText(this.views[i].title, 16, 26);
    });
    this.slider.value = this.time;
    const utc = moment.utc.toISOString().slice(0, 19).replace("T", " ");
    this.clock.value = `${Math.round(this.time)} s · ${utc} UTC`;
  }
}

widgets.formation = async (element, data) => {
  const flight = new Flight(data);
  const globe = await Globe.load(data.map);
  new Player(element, flight, [new EarthView(flight, globe), new FigureView(flight)]);
};
