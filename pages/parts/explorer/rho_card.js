// Streamlit calls this on mounting, and again whenever the data change.
export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".rho-panel");
  const slider = root.querySelector("input");
  slider.max = data.frames.length - 1;
  // The slider leads unless ρ was moved elsewhere: its own late echo must not pull it back.
  if (slider.dataset.moves !== String(data.moves)) {
    slider.dataset.moves = data.moves;
    slider.value = data.position;
  }
  // Text, never HTML: it holds names from the user's file.
  for (const slot of root.querySelectorAll("[data-primary]")) {
    slot.textContent = data.primary[slot.dataset.primary];
  }

  slider.oninput = () => {
    const frame = data.frames[slider.valueAsNumber];
    for (const slot of root.querySelectorAll("[data-text]")) {
      slot.textContent = frame[slot.dataset.text];
    }
    slider.setAttribute("aria-valuetext", frame.rho);
    document.querySelector(".plots")?.showRho?.(slider.valueAsNumber);
  };
  // With the clock, so that a return to the position last reported is a change too.
  slider.onchange = () =>
    setStateValue("release", { position: slider.valueAsNumber, at: Date.now() });
  slider.oninput();
}
