// Streamlit adds a step to the history whenever the address gains the name of the meeting, which
// Back would then have to undo. Only a change of page is a step.
history.pushState = function (state, title, address) {
  const samePage = new URL(address, location.href).pathname === location.pathname;
  History.prototype[samePage ? "replaceState" : "pushState"].call(this, state, title, address);
};

// On a phone each row of a wide table becomes a card, in which a cell must name its column.
window.cellNamer ??= new MutationObserver(() => {
  for (const table of document.querySelectorAll("[data-testid=stTable] table")) {
    const names = [...table.querySelectorAll("thead th")].map((cell) => cell.textContent);
    for (const cell of table.querySelectorAll("td")) cell.dataset.column = names[cell.cellIndex];
  }
});
window.cellNamer.observe(document.body, { childList: true, characterData: true, subtree: true });

// The page may move on between the two clicks of a double click, and the second would then press
// whatever had come to lie there, such as the next row's Remove.
function ignoreSecondClicks() {
  let last = { timeStamp: -Infinity };
  const guard = (click) => {
    if (!click.detail || !click.target.closest("[data-testid=stButton]")) return;
    const near = Math.hypot(click.x - last.x, click.y - last.y) < (click.pointerType === "touch" ? 24 : 5);
    if (near && click.timeStamp - last.timeStamp < 500) click.stopPropagation();
    last = click;
  };
  addEventListener("click", guard, true);
}

// A file on offer lacks the notes that are still being typed. The click only saves them.
function ignoreStaleDownloads() {
  let typedIn, stale;
  const fields = "[class*=st-key-notes_] textarea, [class*=st-key-title_] input";
  addEventListener("input", ({ target }) => (typedIn = target.closest(fields)), true);
  addEventListener("keydown", (key) => key.key === "Enter" && key.target.matches("input") && (typedIn = null), true);
  addEventListener("pointerdown", () => ([stale, typedIn] = [typedIn === document.activeElement, null]), true);
  const guard = (click) => stale && click.target.closest("[data-testid=stDownloadButton]") && click.stopPropagation();
  addEventListener("click", guard, true);
}

window.clicksAreGuarded ??= [ignoreSecondClicks(), ignoreStaleDownloads()];

// The link may be drawn a moment after the script that asks for it.
window.followLink = (selector, tries = 100) => {
  const link = document.querySelector(selector);
  if (link) link.click();
  else if (tries) setTimeout(followLink, 50, selector, tries - 1);
};

// When the server is gone, Streamlit asks about the internet, which semicomp does not use.
window.outageTeller ??= new MutationObserver(() => {
  if (!document.querySelector("[data-testid=stApp]:not([data-test-connection-state=CONNECTED])")) return;
  const words =
    "The semicomp server is not answering. It has been stopped, or this device can no longer reach it. " +
    "This page goes on by itself once the server is back.";
  const dialog = document.querySelector("[data-testid=stDialog]");
  if (!dialog) return;
  const texts = document.createTreeWalker(dialog, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) if (texts.currentNode.data.includes("Streamlit")) texts.currentNode.data = words;
  dialog.querySelector("[data-testid=stErrorCodeBlock], pre")?.style.setProperty("display", "none");
});
window.outageTeller.observe(document.body, { childList: true, characterData: true, subtree: true });
