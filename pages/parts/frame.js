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
