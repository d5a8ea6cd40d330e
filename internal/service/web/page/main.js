import { address, get } from "./api.js";
import { byId, say } from "./dom.js";
import { explore } from "./explorer.js";
import { showAllocations, showChosen, showSweeps, showWorkers } from "./status.js";

const pollInterval = 1000;
const requestTimeout = 30000;

let status, lastAnswer;

function show() {
  const wanted = new URLSearchParams(location.hash.slice(1)).get("sweep");
  const { sweeps } = status;
  const newestRunning = sweeps.findLast((s) => s.state === "running");
  const chosen = sweeps.find((s) => s.name === wanted) ?? newestRunning ?? sweeps.at(-1);
  showSweeps(status, chosen);
  showWorkers(status);
  showAllocations(status);
  byId("chosen").hidden = !chosen;
  if (!chosen) return;
  // Once shown, a sweep stays while others come and go.
  if (chosen.name !== wanted) history.replaceState(null, "", `#${new URLSearchParams({ sweep: chosen.name })}`);
  showChosen(chosen);
  explore(chosen);
}

async function poll() {
  try {
    status = await get(address("status"), AbortSignal.timeout(requestTimeout));
    lastAnswer = new Date();
    say("offline", "");
  } catch (error) {
    const since = lastAnswer ? `This is the state at ${lastAnswer.toLocaleTimeString()}: ` : "No state to show: ";
    const advice = '"coordinator run" ends with its sweep; "coordinator serve --http" keeps a page open.';
    say("offline", `${since}${error.message}. ${advice}`);
    return;
  } finally {
    setTimeout(poll, pollInterval);
  }
  show();
}

addEventListener("hashchange", () => status && show());
poll();
