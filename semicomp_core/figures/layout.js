// Fits a figure to a width and a size of type. Plotly wraps no text and moves no panel by itself.

const DESIGN_FONT = 15;
const NARROWEST_PANEL = 250;
const AXIS_PIXELS = 56;
const LINE = 1.3;

// `room` has a width, a font size and family, the legend's height and, if it is fixed, a height.
function fitted(figure, room) {
  const { data, layout } = structuredClone({ data: figure.data, layout: figure.layout });
  const scale = room.font / DESIGN_FONT;
  const defaults = layout.template.layout;
  defaults.font.family = room.family;
  scaleFonts({ data, layout }, scale);
  const measure = (text, size = room.font) => textWidth(text, size, room.family);
  const margin = { ...defaults.margin, ...layout.margin };
  for (const side in margin) margin[side] *= scale;
  const designed = (layout.height ?? 400) * scale - margin.t - margin.b;

  const panels = panelsOf(layout);
  const columns = new Set(panels.map((panel) => panel.across[0])).size;
  const stacked = !room.height && columns > 1 && room.width / columns < NARROWEST_PANEL * scale;
  const labels = wrapRowLabels(panels, 0.3 * room.width, measure);
  const inner = room.width - Math.max(margin.l * 1.2, labels + 24 * scale) - margin.r;
  for (const panel of panels) {
    const width = stacked ? inner : inner * (panel.across[1] - panel.across[0]);
    thinTicks(panel, data, width, measure);
    wrapNotes(panel, layout.annotations ?? [], width, room.font, scale, measure);
    if (panel.x.title?.text) panel.x.title.text = wrap(panel.x.title.text, width + 40, measure);
  }
  for (const trace of data.filter((each) => each.showlegend && each.name)) {
    trace.name = wrap(trace.name, room.width - 70 * scale, measure);
  }

  const legend = { xref: "container", tracegroupgap: 0, font: { size: 0.92 * room.font } };
  layout.legend = { ...layout.legend, ...legend };
  margin.t = room.legend + Math.max(...panels.map((panel) => panel.above)) + 8 * scale;
  margin.b = Math.max(margin.b, ...panels.map((panel) => panel.below + 6));
  const plotted = stacked ? stack(panels, designed, scale) : Math.max(designed, rowsHeight(panels, room));
  const height = room.height ?? Math.round(plotted + margin.t + margin.b);
  placeCounts(panels, height - margin.t - margin.b, scale);
  return { data, layout: { ...layout, margin, width: room.width, height } };
}

function scaleFonts(part, scale) {
  for (const [key, value] of Object.entries(part)) {
    if (key.endsWith("font") && value.size) part[key] = { ...value, size: value.size * scale };
    else if (value && typeof value === "object" && !["x", "y", "z"].includes(key)) {
      scaleFonts(value, scale);
    }
  }
}

// Each pair of axes. One that is hidden under a visible pair holds that pair's numbers at risk.
function panelsOf(layout) {
  const pairs = Object.keys(layout)
    .filter((key) => key.startsWith("xaxis"))
    .map((key) => key.slice("xaxis".length))
    .sort((one, other) => one - other)
    .map((id) => {
      const [x, y] = [layout[`xaxis${id}`], (layout[`yaxis${id}`] ??= {})];
      return { id, x, y, across: x.domain ?? [0, 1], above: 0, below: 0 };
    });
  const shown = pairs.filter((pair) => pair.x.visible !== false);
  for (const panel of shown) {
    panel.counts = pairs.find((pair) => !shown.includes(pair) && pair.across[0] === panel.across[0]);
  }
  return shown.length ? shown : pairs;
}

function stack(panels, designed, scale) {
  const [first] = panels;
  let depth = -first.above;
  const spans = panels.map((panel) => {
    const [low, high] = panel.counts ? [0, 1] : (panel.y.domain ?? [0, 1]);
    const top = depth + panel.above;
    const bottom = top + (high - low) * designed;
    const axis = panel.x.visible === false || panel.counts ? 0 : AXIS_PIXELS * scale;
    depth = bottom + Math.max(panel.below, axis) + 16 * scale;
    return [bottom, top];
  });
  const whole = spans.at(-1)[0];
  panels.forEach((panel, place) => {
    panel.y.domain = spans[place].map((pixels) => Math.max(0, 1 - pixels / whole));
    if (panel.counts) panel.counts.y.domain = [...panel.y.domain];
    for (const pair of [panel, panel.counts].filter(Boolean)) {
      pair.x.domain = [0, 1];
      pair.y.showticklabels = true;
    }
    if (!panel.y.title?.text) panel.y.title = first.y.title;
  });
  return whole;
}

// The numbers at risk need the same height however tall the figure is.
function placeCounts(panels, height, scale) {
  for (const { y, counts } of panels.filter((panel) => panel.counts)) {
    const floor = counts.y.domain[0];
    counts.y.domain = [floor, floor + (60 * scale) / height];
    y.domain = [floor + ((44 + AXIS_PIXELS + 12) * scale) / height, y.domain[1]];
  }
}

function thinTicks(panel, data, width, measure) {
  const ticks = panel.x.tickvals;
  if (!ticks?.length) return;
  const counts = data.filter((trace) => panel.counts && trace.xaxis === `x${panel.counts.id}`);
  const labels = panel.x.ticktext ?? ticks.map((tick) => tick.toLocaleString("en"));
  const widest = Math.max(...[...labels, ...counts.flatMap((c) => c.text)].map((t) => measure(t)));
  const every = Math.ceil(((widest + 12) * ticks.length) / width);
  const kept = (values) => values?.filter((_, place) => place % every === 0);
  Object.assign(panel.x, { tickvals: kept(ticks), ticktext: kept(panel.x.ticktext), tickangle: 0 });
  // They now fit, and Plotly's own check of each label takes a fifth of the drawing.
  for (const axis of [panel.x, panel.y]) axis.ticklabeloverflow = "allow";
  for (const trace of counts) {
    for (const key of ["x", "y", "text"]) trace[key] = kept(trace[key]);
  }
}

// Returns the width of the widest. Rows of numbers at risk are too low for a second line.
function wrapRowLabels(panels, width, measure) {
  const lines = panels.flatMap(({ y, counts }) => {
    if (y.ticktext) y.ticktext = y.ticktext.map((text) => wrap(text, width, measure));
    return [...(y.ticktext ?? []), ...(counts?.y.ticktext ?? [])].flatMap(linesOf);
  });
  return Math.max(0, ...lines.map((line) => measure(line)));
}

// What a plot of named rows needs, so that names of several lines do not run into each other.
function rowsHeight([{ y }], room) {
  if (!y.ticktext || !y.fixedrange) return 0;
  const lines = y.ticktext.map((text) => linesOf(text).length);
  const apart = Math.max(0, ...lines.slice(1).map((own, place) => (own + lines[place]) / 2));
  return lines.length * (apart * LINE * room.font + 6);
}

// Also notes how far they reach above and below the panel.
function wrapNotes(panel, notes, width, font, scale, measure) {
  for (const note of notes.filter((each) => each.yref === `y${panel.id} domain`)) {
    const size = note.font?.size ?? font;
    note.text = wrap(note.text, width, (text) => measure(text, size));
    note.yshift = (note.yshift ?? 0) * scale;
    const reach = linesOf(note.text).length * size * LINE + Math.abs(note.yshift) + 4;
    if (note.y === 1 && note.yanchor === "bottom") panel.above = Math.max(panel.above, reach);
    if (note.y === 0 && note.yanchor === "top") panel.below = Math.max(panel.below, reach);
  }
}

function linesOf(text) {
  return text.split(/<br ?\/?>/);
}

// The text is already escaped for Plotly, and stays so.
function wrap(text, width, measure) {
  if (linesOf(text).every((line) => measure(line) <= width)) return text;
  const lines = [];
  for (const paragraph of text.split("<br />")) {
    const [first, ...words] = paragraph.split(/ |<br>/);
    lines.push(first);
    for (const word of words) {
      if (measure(`${lines.at(-1)} ${word}`) > width) lines.push(word);
      else lines[lines.length - 1] += ` ${word}`;
    }
  }
  return lines.join("<br>");
}

let ruler;

function textWidth(text, size, family) {
  ruler ??= document.createElement("canvas").getContext("2d");
  ruler.font = `600 ${size}px ${family}`;
  return ruler.measureText(text.replace(/<[^>]*>/g, "").replace(/&#?\w+;/g, "n")).width;
}

// Plotly lays out the legend itself, so a figure is drawn again if that took other room.
async function drawFitted(plot, figure, room, config) {
  for (let attempt = 0; attempt < 2; attempt++) {
    const legend = plot.legendHeight ?? 0;
    await Plotly.react(plot, { ...fitted(figure, { ...room, legend }), config });
    plot.legendHeight = Number(plot.querySelector(".legend .bg")?.getAttribute("height") ?? 0);
    if (plot.legendHeight === legend) break;
  }
}
