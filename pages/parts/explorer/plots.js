// Streamlit calls this on mounting, and again whenever the data change.
export default function ({ parentElement, data }) {
  const root = parentElement.querySelector(".plots");
  const [survival, tau] = root.querySelectorAll(".figure");
  root.latest = data;
  loadPlotly(data.plotly, root).then(async () => {
    if (root.latest !== data) return;
    // The ρ card calls this during a drag.
    let drawn;
    root.showRho = (position) => {
      if (position === drawn) return;
      drawn = position;
      const frame = data.tau.frames[position];
      const yaxis = steadyAxis(data.tau.frames[data.position].yaxis, frame.yaxis);
      const figure = { data: [...data.tau.data, ...frame.traces], layout: { ...data.tau.layout, yaxis } };
      return showFigure(tau, figure, `${data.stems.tau}_rho_${frame.rho}`);
    };
    root.querySelector(".rho-notes").textContent = data.tau.notes;
    const position = document.querySelector("#rho-slider[max]")?.valueAsNumber ?? data.position;
    await Promise.all([
      showFigure(survival, data.survival, data.stems.survival),
      root.showRho(position),
    ]);
    root.dataset.state = data.state;
  });
}

// During a drag the axis only grows, so that what moves is τ. On release it fits the new ρ.
function steadyAxis(released, dragged) {
  const [low, high] = released.range;
  const range = [Math.min(low, dragged.range[0]), Math.max(high, dragged.range[1])];
  const wider = dragged.range[1] - dragged.range[0] > high - low ? dragged : released;
  return { ...wider, range };
}
