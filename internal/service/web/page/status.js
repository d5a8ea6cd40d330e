// The parts of the page that come from /api/status.

import { address } from "./api.js";
import { byId, html, say, update } from "./dom.js";
import { count, duration, number, speed, whole } from "./format.js";

const maxWorkers = 50;
const maxReasons = 20;

// From worst to best.
const meanings = {
  failed: "the kernel crashed or timed out",
  infeasible: "there is no such neuron or input",
  "not-applicable": "the method does not cover the point",
  unconverged: "the wanted precision was not reached",
  "beyond-validity": "expected to be over 5% off",
  ok: "as accurate as documented",
};

const row = (...cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell)));

// A link lasts as long as its sweep, so that a refresh takes neither a click nor the focus.
let links = new Map();

export function showSweeps({ sweeps, workers }, chosen) {
  const newLink = (sweep) => html("a", { href: `#${new URLSearchParams({ sweep })}` });
  links = new Map(sweeps.map(({ name }) => [name, links.get(name) ?? newLink(name)]));
  for (const sweep of sweeps) {
    links.get(sweep.name).setAttribute("aria-current", sweep === chosen);
    update(links.get(sweep.name), ...describeProgress(sweep, workers.length > 0));
  }
  const list = byId("sweeps");
  const newestFirst = [...links.values()].reverse();
  const differs = list.children.length !== links.size || newestFirst.some((link, i) => link !== list.children[i]);
  if (differs) list.replaceChildren(...newestFirst);
  update(byId("sweep-count"), whole(sweeps.length));
  byId("no-sweeps").hidden = sweeps.length > 0;
}

function describeProgress(sweep, hasWorkers) {
  // As in the terminal, a row that has to gain an output counts as not done.
  const total = Math.max(sweep.rows, sweep.remaining);
  const done = total - sweep.remaining;
  const { failed } = sweep.statuses;
  const lines = [sweep.remaining ? `${whole(done)} of ${count(total, "row")}` : count(total, "row")];
  if (sweep.state === "running" && !hasWorkers) {
    lines.push("waiting for workers");
  } else if (sweep.points_per_second > 0) {
    const timeLeft = sweep.seconds_left > 0 ? `, ${duration(sweep.seconds_left)} left` : "";
    lines.push(speed(sweep.points_per_second) + timeLeft);
  }
  return [
    html("strong", {}, sweep.name),
    html("span", { class: "quiet" }, sweep.state),
    ...(sweep.remaining ? [html("progress", { max: total, value: done })] : []),
    ...lines.map((line) => html("span", { class: "quiet" }, line)),
    ...sweep.obstacles.map(({ message }) => html("span", { class: "warning" }, `Held up: ${message}.`)),
    ...(failed ? [html("span", { class: "failure" }, `${count(failed, "row")} failed`)] : []),
    ...(sweep.warnings.length ? [html("span", { class: "warning" }, count(sweep.warnings.length, "warning"))] : []),
  ];
}

export function showWorkers({ coordinator, workers }) {
  const notes = [`process ${coordinator.pid} on ${coordinator.host}`];
  if (!coordinator.connected) notes.push("it has lost its NATS server, and keeps trying");
  if (coordinator.lost_jobs) notes.push(`${count(coordinator.lost_jobs, "job")} lost with a worker`);
  if (coordinator.dropped_reports) notes.push(`${count(coordinator.dropped_reports, "report")} dropped`);
  update(byId("coordinator"), notes.join("; "));

  const sum = (field) => workers.reduce((total, worker) => total + worker[field], 0);
  const load = `${whole(sum("busy"))} of ${count(sum("cores"), "core")} busy`;
  update(byId("cores"), workers.length ? `${count(workers.length, "worker")}, with ${load}` : "None is connected.");
  const workerRow = (w) => row(`${w.host}, process ${w.pid}`, `${w.busy}/${w.cores} ${w.cpu}`);
  const rows = workers.slice(0, maxWorkers).map(workerRow);
  if (workers.length > maxWorkers) rows.push(row(`and ${whole(workers.length - maxWorkers)} more`, ""));
  update(byId("workers"), ...rows);
}

export function showAllocations({ allocations }) {
  byId("allocations-part").hidden = !allocations;
  if (!allocations) return;
  const { queued, running, jobs, problem } = allocations;
  const most = whole(allocations.max_workers);
  update(byId("allocation-counts"), `${whole(running)} running and ${whole(queued)} queued, of at most ${most}`);
  const hours = (amount) => (amount < 100 ? number(Number(amount.toFixed(4)), 3) : whole(amount));
  const limit = allocations.max_core_hours ? ` of ${hours(allocations.max_core_hours)}` : "";
  update(byId("core-hours"), `${hours(allocations.core_hours)}${limit} core-hours used`);
  say("allocation-problem", problem && `${allocations.stopped ? "Stopped" : "Last failure"}: ${problem}`);
  const queuedFor = (reason) => (reason ? `queued (${reason})` : "queued");
  const state = (job) => (job.state === "running" ? `running for ${duration(job.seconds)}` : queuedFor(job.reason));
  const jobRow = (job) => row(`job ${job.id}, ${count(job.cores, "core")}`, state(job));
  const rows = jobs.slice(0, maxWorkers).map(jobRow);
  if (jobs.length > maxWorkers) rows.push(row(`and ${whole(jobs.length - maxWorkers)} more`, ""));
  update(byId("allocations"), ...rows);
}

export function showChosen(sweep) {
  document.title = `${sweep.name} - ifsweep`;
  update(byId("name"), sweep.name);
  update(byId("about"), `${sweep.model} at ${count(sweep.points, "point")} by ${sweep.methods.join(", ")}`);
  update(byId("outcomes"), ...Object.keys(meanings).flatMap((status) => describeStatus(sweep, status)));
  for (const id of ["warnings", "download-warnings"]) {
    update(byId(id), ...sweep.warnings.map((warning) => html("p", {}, `Warning: ${warning}.`)));
    byId(id).hidden = sweep.warnings.length === 0;
  }
  byId("unfinished").hidden = sweep.remaining === 0;

  const link = (curve, format) => {
    const href = address("export", { sweep: sweep.name, curve, format: format.toLowerCase() });
    return html("a", { href, download: "" }, format);
  };
  const offer = (label, curve, formats) => [
    html("span", {}, label),
    html("div", {}, ...formats.map((format) => link(curve, format))),
  ];
  update(byId("downloads"), ...offer("The table", "", ["CSV", "JSONL", "npz"]),
    ...sweep.curves.flatMap((curve) => offer(curve, curve, ["CSV", "JSONL"])));
}

function describeStatus(sweep, status) {
  if (sweep.statuses[status] === 0 && status !== "ok") return [];
  const reasons = sweep.reasons.filter((reason) => reason.status === status);
  const lines = reasons.slice(0, maxReasons).map(({ rows, reason }) => `${count(rows, "row")}: ${reason}`);
  if (reasons.length > maxReasons) {
    lines.push(`and ${count(reasons.length - maxReasons, "more reason")}; /api/status has them all`);
  }
  return [row(
    html("span", { class: status === "failed" ? "failure" : "" }, status),
    whole(sweep.statuses[status]),
    html("div", {}, html("div", { class: "quiet" }, meanings[status]), ...lines.map((line) => html("div", {}, line))),
  )];
}
