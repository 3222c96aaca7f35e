// Streamlit calls this on mounting, and again whenever the data change.
export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".rho-explorer");
  const slider = root.querySelector("input");
  const plot = root.querySelector(".rho-plot");

  if (!slider.max) {
    slider.max = data.frames.length - 1;
    new ResizeObserver(() => plot.data && plot.offsetParent && resize(plot)).observe(plot);
  }
  // The slider leads unless ρ was moved elsewhere: its own late echo must not pull it back.
  if (slider.dataset.moves !== String(data.moves)) {
    slider.dataset.moves = data.moves;
    slider.value = data.position;
  }
  slider.oninput = () => show(root, data, slider.valueAsNumber);
  // With the clock, so that a return to the position last reported is a change too.
  slider.onchange = () =>
    setStateValue("release", { position: slider.valueAsNumber, at: Date.now() });
  slider.oninput();
  loadPlotly(data.plotly).then(
    () => slider.oninput(),
    () => (plot.textContent = "The plot could not be loaded. Is the server still running?"),
  );
}

function show(root, data, position) {
  const frame = data.frames[position];
  // Text, never HTML: it holds names from the user's file.
  for (const slot of root.querySelectorAll("[data-text]")) {
    slot.textContent = frame.text[slot.dataset.text];
  }
  root.querySelector(".rho-notes").textContent = frame.notes.join("\n");
  root.querySelector("input").setAttribute("aria-valuetext", frame.text.rho);
  root.querySelector("style").textContent = veil(position);
  const traces = [...data.traces, ...frame.traces];
  const shapes = [...frame.shapes, ...data.layout.shapes];
  const font = { size: 0.95 * parseFloat(getComputedStyle(document.documentElement).fontSize) };
  const layout = { ...data.layout, shapes, font };
  // Plotly writes into what it is given.
  const figure = structuredClone({ data: traces, layout, config: data.config });
  window.Plotly?.react(root.querySelector(".rho-plot"), figure);
}

// Hides the tables and downloads that the server made for any other ρ.
function veil(position) {
  const behind = `.st-key-follows_rho:not(:has([data-rho-position="${position}"]))`;
  return `${behind} * { visibility: hidden !important; transition: none !important; }
    ${behind}::before { content: "Waiting for the new ρ…"; position: absolute; color: #5b6270; }`;
}

function resize(plot) {
  window.Plotly.Plots.resize(plot);
}

let loading;

// Streamlit's own copy is there once any chart has been drawn.
function loadPlotly(address) {
  if (window.Plotly) return Promise.resolve();
  loading ??= new Promise((onload, onerror) => {
    const script = Object.assign(document.createElement("script"), { onload, onerror });
    script.src = address;
    document.head.append(script);
  });
  return loading;
}
