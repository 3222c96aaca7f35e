// Streamlit adds a step to the history whenever the address gains the name of the meeting, which
// Back would then have to undo. Only a change of page is a step.
history.pushState = function (state, title, address) {
  const samePage = new URL(address, location.href).pathname === location.pathname;
  History.prototype[samePage ? "replaceState" : "pushState"].call(this, state, title, address);
};
