// Saves a figure as SVG or PNG, drawn afresh at the size of its destination.

const PIXELS_AN_INCH = 96;
const DOTS_AN_INCH = 300;
// A picture cannot load the page's own font, and would show another in the room measured for it.
const EXPORT_FAMILY = "Arial, Helvetica, sans-serif";
const SIZES = {
  journal: { label: "Journal, 180 mm wide", width: 680, font: 12 },
  slide: { label: "Slide, 16:9", width: 1280, height: 720, font: 21 },
};

const LEAST_FONT = 4;

function isCrowded({ yaxis, height, margin }, room) {
  return rowsHeight([{ y: yaxis ?? {} }], room) > height - margin.t - margin.b;
}

async function saveFigure(figure, onScreen, stem, size, format) {
  const hidden = (place) => (onScreen.data[place].visible ?? true) !== true;
  const data = figure.data
    .map((trace) => ({ ...trace, visible: true }))
    .filter(({ meta }, place) => meta === "download" || !hidden(place));
  const layout = structuredClone(figure.layout);
  for (const key of Object.keys(layout).filter((name) => /^[xy]axis/.test(name))) {
    // As far as the user has zoomed.
    if (layout[key].range && !layout[key].fixedrange) layout[key].range = onScreen.layout[key].range;
  }
  const plot = document.body.appendChild(document.createElement("div"));
  plot.style.cssText = "position: fixed; left: -9999px; top: 0";
  try {
    const room = { ...SIZES[size], family: EXPORT_FAMILY };
    await drawFitted(plot, { data, layout }, room, { staticPlot: true });
    // A slide cannot grow for a long forest, so its type shrinks until the rows' names fit.
    while (room.height && room.font > LEAST_FONT && isCrowded(plot.layout, room)) {
      room.font *= 0.9;
      await drawFitted(plot, { data, layout }, room, { staticPlot: true });
    }
    const { width, height } = plot.layout;
    const scale = format === "png" ? DOTS_AN_INCH / PIXELS_AN_INCH : 1;
    const image = await Plotly.toImage(plot, { format, width, height, scale, imageDataOnly: true });
    const parts = format === "png" ? withResolution(image) : [image];
    const type = format === "png" ? "image/png" : "image/svg+xml";
    const href = URL.createObjectURL(new Blob(parts, { type }));
    const download = `${stem}_${size}.${format}`;
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } finally {
    Plotly.purge(plot);
    plot.remove();
  }
}

// A canvas records no resolution, so a pHYs chunk is put after the PNG's header.
function withResolution(base64) {
  const png = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  const chunk = new Uint8Array(21);
  const view = new DataView(chunk.buffer);
  view.setUint32(0, 9);
  chunk.set(new TextEncoder().encode("pHYs"), 4);
  for (const offset of [8, 12]) view.setUint32(offset, Math.round(DOTS_AN_INCH / 0.0254));
  view.setUint8(16, 1); // The unit is the metre.
  view.setUint32(17, crc32(chunk.subarray(4, 17)));
  return [png.subarray(0, 33), chunk, png.subarray(33)];
}

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}
