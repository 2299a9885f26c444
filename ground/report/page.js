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
  (sharing[name] ??= []).push(element);
  element.on("plotly_relayout", () => {
    const range = element.layout.xaxis.range;
    for (const other of sharing[name]) {
      if (`${other.layout.xaxis.range}` !== `${range}`) Plotly.update(other, {}, { "xaxis.range": [...range] });
    }
  });
}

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
