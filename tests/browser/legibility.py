"""What makes a page or a picture hard to read, as the browser measures it."""

DRAWN = """async () => {
  const holders = [...document.querySelectorAll(".figure")].filter((one) => one.clientWidth);
  await Promise.all(holders.map((one) => one.drawing));
  return holders.every((one) => one.querySelector(".main-svg"));
}"""

_FAULTS = """() => {
  const found = [], lines = [], width = innerWidth;
  for (const part of document.querySelectorAll(":root, [data-testid=stMain]")) {
    if (part.scrollWidth > width + 1) found.push(`sideways: ${part.scrollWidth} pixels`);
  }
  for (const table of document.querySelectorAll("table")) {
    if (table.getBoundingClientRect().right > width) found.push(`sideways: ${table.innerText}`);
  }
  // The bar would lie over whatever had been scrolled under it.
  document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
  const walker = document.createTreeWalker(document.documentElement, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, parent = node.parentElement, text = node.data.trim();
    // A confirmation floats over the page for a few seconds, as it should.
    const hidden = parent.closest(
      ".st-key-place_heading, #js-plotly-tester, .katex, textarea, [data-testid=stToast]");
    const visible = parent.checkVisibility({ opacityProperty: true, visibilityProperty: true });
    if (!text || hidden || !visible) continue;
    const range = document.createRange();
    range.setStart(node, node.data.indexOf(text));
    range.setEnd(node, range.startOffset + text.length);
    const boxes = [...range.getClientRects()].filter((box) => box.width > 1);
    if (boxes.length > 3 && text.split(" ").length < 1.5 * boxes.length) {
      found.push(`squeezed: ${text}`);
    }
    const picture = parent.closest("svg.main-svg")?.getBoundingClientRect();
    for (const box of boxes) {
      // The boxes of close lines touch, and their letters do not.
      const [top, bottom] = [box.top + box.height / 4, box.bottom - box.height / 4];
      const slack = picture && box.height > 3 * box.width ? box.width / 4 : 0; // if it is upright
      const [left, right] = [box.left + slack, box.right - slack];
      if (picture && (left < picture.left - 1 || right > picture.right + 1
          || top < picture.top || bottom > picture.bottom)) found.push(`clipped: ${text}`);
      for (const other of lines) {
        const across = Math.min(right, other.right) - Math.max(left, other.left);
        // Labels of a figure that touch would read as one.
        const apart = picture && parent.closest("text") !== other.label ? -2 : 1;
        if (across > apart && top < other.bottom && other.top < bottom) {
          found.push(`overlap: ${other.text} | ${text}`);
        }
      }
      lines.push({ top, bottom, left, right, text, label: parent.closest("text") });
    }
  }
  return found;
}"""


def faults(page):
    return page.evaluate(_FAULTS)
