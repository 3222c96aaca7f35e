// Shows a figure at the width of its holder, with a menu of downloads.

const SCREEN_FAMILY = '"Source Sans", Helvetica, Arial, sans-serif';
const CONFIG = { displayModeBar: false, doubleClick: "reset", showTips: false };

// `stem` names its files. The holder's style may set --figure-fills: 1, and then its own height.
function showFigure(holder, figure, stem) {
  Object.assign(holder, { figure, stem });
  if (!holder.querySelector(".figure-plot")) {
    holder.append(element("div", "figure-plot"), downloadMenu(holder));
    new ResizeObserver(() => redraw(holder, false)).observe(holder);
  }
  return redraw(holder, true);
}

function redraw(holder, changed) {
  const style = getComputedStyle(holder);
  const fullScreen = document.fullscreenElement === holder;
  const fills = fullScreen || style.getPropertyValue("--figure-fills") === "1";
  const width = holder.clientWidth;
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const font = fullScreen ? width / 70 : rem * (width < 600 ? 0.85 : 0.94);
  const room = { width, font, family: SCREEN_FAMILY };
  if (fills) room.height = holder.clientHeight - parseFloat(style.paddingBottom);
  if (!width || room.height <= 0 || (!changed && holder.room === JSON.stringify(room))) return;
  holder.room = JSON.stringify(room);
  // One at a time, and only the latest of those that wait.
  const turn = (holder.turn = (holder.turn ?? 0) + 1);
  holder.drawing = Promise.allSettled([holder.drawing]).then(async () => {
    if (turn !== holder.turn) return;
    const { data, layout } = holder.figure;
    // Curves that the user has hidden stay hidden.
    const figure = { data, layout: { ...layout, legend: { ...layout.legend, uirevision: 1 } } };
    await drawFitted(holder.querySelector(".figure-plot"), figure, room, CONFIG);
  });
  return holder.drawing;
}

function downloadMenu(holder) {
  const menu = element("details", "figure-menu");
  const choices = element("div");
  const offer = (label, name, action) => {
    const button = choices.appendChild(element("button", "", label));
    button.setAttribute("aria-label", name);
    button.onclick = () => {
      menu.open = false;
      action();
    };
  };
  for (const [size, { label }] of Object.entries(SIZES)) {
    choices.append(element("span", "", label));
    for (const [format, words] of [["svg", "SVG"], ["png", "PNG, 300 dpi"]]) {
      const plot = () => holder.querySelector(".figure-plot");
      offer(words, `${words} for a ${size}`, () =>
        saveFigure(holder.figure, plot(), holder.stem, size, format),
      );
    }
  }
  offer("Full screen", "Full screen", () => holder.requestFullscreen?.());
  menu.append(element("summary", "", "Download"), choices);
  menu.firstChild.setAttribute("aria-label", "Download the figure");
  return menu;
}

// Text, never HTML.
function element(tag, className = "", textContent = "") {
  return Object.assign(document.createElement(tag), { className, textContent });
}
