// Keep this browser's keys, and present them when the page opens its socket. They are in local
// storage, which only pages from this very port can read. A cookie would go to every port.
(({ names, guarded }) => {
  const inMemory = {};
  const read = (name) => {
    try {
      return localStorage.getItem(name) ?? inMemory[name];
    } catch {
      return inMemory[name];
    }
  };
  const write = (name, value) => {
    inMemory[name] = value;
    try {
      localStorage.setItem(name, value);
    } catch {
      // Storage is blocked or full, so the key lasts as long as this page.
    }
  };

  const pass = new URLSearchParams(location.hash.slice(1)).get(names.pass);
  if (pass) {
    write(names.pass, pass);
    history.replaceState(null, "", location.pathname + location.search);
  }
  const link = new URLSearchParams(location.search).get("link");
  if (link) write(names.link, link);
  if (!read(names.browser)) {
    const bytes = crypto.getRandomValues(new Uint8Array(24));
    const fresh = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
    write(names.browser, fresh);
  }
  // With a cookie but no key the socket is refused, and the page would stay empty.
  if (guarded && !read(names.pass) && !read(names.link)) location.replace("/?host=");

  // A server that has restarted refuses the old pass, for which Streamlit would blame CORS. The
  // page that the gate gives in its place says what to do.
  let watching;
  const reloadIfRefused = async () => {
    const answer = await fetch("/_stcore/health", { cache: "no-store" }).catch(() => null);
    if (!answer || answer.status >= 500) return;
    watching = clearInterval(watching);
    if (answer.status === 403) location.reload();
  };

  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      const url = new URL(address, location.href);
      for (const name of url.host === location.host ? Object.values(names) : []) {
        // Another tab may since have stored another link.
        const key = (name === names.link && link) || read(name);
        if (key) url.searchParams.set(name, key);
      }
      super(url, protocols);
      this.addEventListener("close", () => (watching ??= setInterval(reloadIfRefused, 1000)));
    }
  };
})
