// The server has escaped every name in the table.
export default function ({ parentElement, data, setStateValue }) {
  const root = parentElement.querySelector(".forest-holder");
  // Left alone if it is the same, so that the focus stays where it is.
  if (root.source !== data.html) root.innerHTML = root.source = data.html;
  for (const button of root.querySelectorAll("button")) {
    const isOpen = button.dataset.row === data.opened;
    button.setAttribute("aria-expanded", isOpen);
    button.onclick = () => {
      // With the clock, so that a second click on a row that was closed is a change too.
      setStateValue("click", { row: button.dataset.row, at: Date.now() });
      root.reveals = button.dataset.row;
      if (isOpen) reveal(root);
    };
  }
  if (root.reveals && root.reveals === data.opened) reveal(root);
}

// The curves come a moment after the table, and may be below the screen's edge.
function reveal(root, tries = 50) {
  root.reveals = null;
  const opened = document.querySelector(".st-key-opened_row");
  if (opened) opened.scrollIntoView({ behavior: "smooth", block: "start" });
  else if (tries) setTimeout(() => reveal(root, tries - 1), 100);
}
