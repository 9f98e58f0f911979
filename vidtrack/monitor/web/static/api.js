// Talking to the server.

export function address(path, parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([key, values]) =>
    [values].flat().map((value) => [key, value]),
  );
  const given = pairs.filter(([, value]) => value != null && value !== "");
  const query = new URLSearchParams(given.map(([key, value]) => [key, value.toISOString?.() ?? value]));
  return `${path}?${query}`;
}

export async function request(path, parameters, options) {
  const response = await fetch(address(path, parameters), options);
  if (response.status === 401) location.assign("/login");
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export const get = async (path, parameters, signal) => (await request(path, parameters, { signal })).json();

export const send = (method, path, body, parameters) =>
  request(path, parameters, { method, headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });

export const picture = async (camera, plain, signal) =>
  (await request("/api/picture", { camera, plain }, { signal })).blob();

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/** Do `work` again and again until `signal` aborts, but not while the tab is out of sight. */
export async function repeat(work, seconds, signal) {
  while (!signal?.aborted) {
    try {
      if (!document.hidden) await work();
      await pause(document.hidden ? 0.5 : seconds);
    } catch (error) {
      if (error.name !== "AbortError") console.warn(error);
      await pause(1);
    }
  }
}

/** Call `handle` with each event after the id `cursor`. Polling leaves the browser's few connections free. */
export function follow(filters, cursor, handle, signal) {
  const poll = async () => {
    const page = await get("/api/events", { ...filters, cursor, limit: 1000 }, signal);
    page.events.forEach(handle);
    cursor = page.next ?? cursor;
  };
  repeat(poll, 1, signal);
}
