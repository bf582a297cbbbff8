// The served page: a pad whose session lives on the server, and whose profile lives in this browser.
import { Pad } from "./pad.js";

const SESSION = "fgrec.session";
const PROFILE = "fgrec.profile";

// Storage may be switched off or full; the pad then works without it.
function stored(storage, key, value) {
  try {
    if (value === undefined) return window[storage].getItem(key);
    if (value === null) window[storage].removeItem(key);
    else window[storage].setItem(key, value);
  } catch {}
  return value ?? null;
}

async function post(path, body) {
  const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`api/${path}`, options).catch(() => {
    throw new Error("The server does not answer. Is fgrec serve still running?");
  });
  const answer = await response.json().catch(() => ({ error: "The server is busy." }));
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

let session = stored("sessionStorage", SESSION);

/** Starts a session with what this page holds, and gives the new id of each stroke. */
async function startSession() {
  const { session: id } = await post("sessions", {});
  const data = stored("localStorage", PROFILE);
  // A profile that the server's model cannot use must not keep the pad from starting.
  if (data) await post(`sessions/${id}`, { action: "import", data }).catch((error) => pad.warn(error.message));
  const old = pad.view.strokes;
  const ink = old.map((each) => pad.paper.points.get(each));
  const fresh = old.length ? (await post(`sessions/${id}`, { action: "open", ink })).strokes : [];
  session = stored("sessionStorage", SESSION, id);
  return new Map(old.map((each, index) => [each, fresh[index]]));
}

async function request(command) {
  let view;
  try {
    view = session && (await post(`sessions/${session}`, command));
  } catch (error) {
    if (error.status !== 404) throw error;
  }
  if (!view) {
    // The server has restarted or has dropped an idle session.
    const ids = await startSession();
    const renamed = ["strokes", "parent", "child"].filter((key) => command[key]);
    const again = { ...command, ...Object.fromEntries(renamed.map((key) => [key, command[key].map((id) => ids.get(id))])) };
    const answer = command.action === "undo" ? {} : await post(`sessions/${session}`, again);
    view = { ...answer, ...(await post(`sessions/${session}`, { action: "show" })) };
  }
  if (view.profile !== undefined) stored("localStorage", PROFILE, view.profile);
  return view;
}

const pad = new Pad(document.body, request);
