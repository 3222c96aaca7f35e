// Streamlit calls this on mounting, and again whenever the data change.
export default function ({ parentElement, data }) {
  const holder = parentElement.querySelector(".figure");
  const content = JSON.stringify(data);
  if (holder.content === content) return;
  holder.content = content;
  // Room is made at once, so that what lies below does not move under the pointer.
  holder.style.minHeight ||= `${data.figure.layout.height}px`;
  loadPlotly(data.plotly, holder).then(async () => {
    await showFigure(holder, data.figure, data.stem);
    holder.style.minHeight = "0";
  });
}
