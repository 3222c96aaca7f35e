const ENDS = ["At least", "At most"];

// Streamlit calls this on mounting, and again whenever the data change.
export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".pairs");
  if (!root.querySelector("input")) {
    root.append(...ENDS.map((name, end) => build(root, name, data.answer[end], data)));
  }
  const panels = [...root.querySelectorAll(".pairs-end")];
  const sliders = panels.map((panel) => panel.querySelector("input"));
  const showAll = () => panels.forEach((panel) => show(panel, data));
  sliders.forEach((slider, end) => {
    slider.oninput = () => {
      // One end pushes the other, so that the range never runs backwards.
      if (sliders[0].valueAsNumber > sliders[1].valueAsNumber) sliders[1 - end].value = slider.value;
      showAll();
    };
    slider.onchange = () => setStateValue("answer", sliders.map((each) => each.valueAsNumber));
  });
  showAll();
}

function build(root, name, pairs, data) {
  const panel = root.querySelector("template").content.firstElementChild.cloneNode(true);
  const slider = panel.querySelector("input");
  const plot = panel.querySelector("svg");
  panel.querySelector(".pairs-heading span").textContent = name;
  slider.setAttribute("aria-label", data.symbol === "ρ" ? name : `${data.symbol}: ${name}`);
  const [fewest, most] = ([slider.min, slider.max] = data.limits);
  const [low, , high] = panel.querySelectorAll(".pairs-scale span");
  low.textContent = fewest ? `${fewest} rarely` : "0 never";
  high.textContent = most < 100 ? `nearly always ${most}` : "always 100";
  slider.value = pairs;
  for (const x of data.across) {
    const dot = plot.appendChild(document.createElementNS(plot.namespaceURI, "circle"));
    dot.setAttribute("cx", x);
    dot.setAttribute("r", 1.4);
  }
  return panel;
}

function show(panel, data) {
  const pairs = panel.querySelector("input").valueAsNumber;
  const frame = data.frames[pairs];
  const plot = panel.querySelector("svg");
  // Text, never HTML: it holds names from the user's file.
  panel.querySelector("strong").textContent = `${pairs} of 100`;
  panel.querySelector("small").textContent = frame.value;
  panel.querySelector(".pairs-across").textContent = `${data.titles[0]} →`;
  panel.querySelector(".pairs-up").textContent = `${data.titles[1]} →`;
  plot.setAttribute("aria-label", `Simulated patients, at ${frame.value}`);
  frame.upward.forEach((y, index) => plot.children[index].setAttribute("cy", 100 - y));
}
