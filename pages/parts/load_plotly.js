// Once for the whole page. `place` is told if it fails.
function loadPlotly(address, place) {
  window.plotlyLoading ??= new Promise((onload, onerror) => {
    document.head.append(
      Object.assign(document.createElement("script"), { onload, onerror, src: address }),
    );
  });
  window.plotlyLoading.catch(() => {
    window.plotlyLoading = undefined;
    place.textContent = "The plot could not be loaded. Is the server still running?";
  });
  return window.plotlyLoading;
}
