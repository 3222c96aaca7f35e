// Only the browser knows whether the field holds words that have not been sent yet.
export default function ({ data, setTriggerValue }) {
  const timer = setInterval(() => {
    const field = document.querySelector(`.st-key-${data.key} textarea`);
    const hasCursor = document.hasFocus() && document.activeElement === field;
    if (hasCursor || field?.value !== data.text) return;
    clearInterval(timer);
    setTriggerValue("idle", true);
  }, 300);
  return () => clearInterval(timer);
}
