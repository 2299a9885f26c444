// Draws each figure from the JSON inside it, then marks the page as drawn.

// plotly.js is stored compressed, which makes the file 3 MB smaller.
async function loadPlotly() {
  const text = atob(document.getElementById("plotly").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const script = document.createElement("script");
  script.textContent = await new Response(stream).text();
  document.head.append(script);
}

widgets.plot = async (element, { data, layout }) => {
  if (!window.Plotly) await loadPlotly();
  element.style.height = `${layout.height ?? 420}px`;
  await Plotly.newPlot(element, data, layout, {
    responsive: true,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
    toImageButtonOptions: { scale: 2 },
  });
  if (layout.meta?.sharedX) shareX(element, layout.meta.sharedX);
};

// Figures with the same `layout.meta.sharedX` zoom together.
const sharing = {};
function shareX(element, name) {
  (sharing[name] ??= new Set()).add(element);
  element.on("plotly_relayout", () => {
    for (const other of sharing[name]) zoom(other, element.layout.xaxis.range);
  });
}

async function zoom(element, range) {
  if (`${element.layout.xaxis.range}` !== `${range}`) await Plotly.update(element, {}, { "xaxis.range": [...range] });
}

// Draws only the figures of the chosen option, each of which has as many.
const choosers = {};
widgets.choice = async (element, { kind, options }) => {
  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const [bar, grid] = ["options", "plots"].map((className) => add(element, "div", { className }));
  const plots = options[0][1].map(() => add(grid, "div", { className: "plot" }));
  const buttons = options.map(([label], chosen) => {
    const onclick = () => choosers[kind].forEach((choose) => choose(chosen));
    return add(bar, "button", { type: "button", textContent: label, onclick });
  });
  async function choose(chosen) {
    buttons.forEach((button, i) => (button.ariaPressed = i === chosen));
    for (const [i, figure] of options[chosen][1].entries()) {
      const zoomed = figure.layout.meta?.sharedX && plots[i].layout?.xaxis.range;
      await widgets.plot(plots[i], structuredClone(figure));
      if (zoomed) await zoom(plots[i], zoomed);
    }
  }
  await choose(0);
  (choosers[kind] ??= []).push(choose);
};

(async () => {
  for (const element of document.querySelectorAll("[data-widget]")) {
    try {
      const data = JSON.parse(element.firstChild.textContent);
      element.replaceChildren();
      await widgets[element.dataset.widget](element, data);
    } catch (error) {
      element.textContent = `This figure could not be drawn: ${error}`;
      console.error(error);
    }
    await new Promise((resume) => setTimeout(resume)); // lets the browser show what is ready
  }
  document.body.dataset.drawn = "true";
})();
