// The controls, and the one time that every chart shows.

const slider = byId("time");
let state = stateAt(0);
let player = null;

const fieldMap = new FieldMap(byId("map"), () => fieldMap.draw(state, byId("all-ranges").checked));
const duties = plan.order.map((i) => plan.sensors[i]).map((item) => ({
  item,
  spans: item.spans,
  fill: item.dual ? colour.limit : colour.awake,
}));
const gaps = plan.gaps.map(([k, spans]) => ({ item: plan.targets[k], spans, fill: colour.gap }));
const charts = [new RowChart(byId("timetable"), duties, setTime)];
if (gaps.length) charts.push(new RowChart(byId("gaps"), gaps, setTime));

function setTime(time) {
  state = stateAt(clamp(time, 0, lifetime));
  slider.value = state.time;
  const names = (items) => listed([...items].map((item) => item.name)) || "none";
  const covered = `${plan.targets.length - state.uncovered.size} of ${plan.targets.length} targets covered`;
  const slot = slotCount ? `slot ${state.slot + 1} of ${slotCount}` : "no slots";
  byId("now").textContent = `${timeText(state.time)} · ${slot} · ${state.awake.size} awake · ${covered}`;
  slider.setAttribute("aria-valuetext", byId("now").textContent);
  byId("awake").textContent = "Awake now: " + names(state.awake);
  byId("uncovered").textContent = "Uncovered now: " + names(state.uncovered);
  if (fieldMap.chosen) byId("found").textContent = describe(fieldMap.chosen, state).replaceAll("\n", " · ");
  fieldMap.redraw();
  for (const chart of charts) chart.draw(state);
}

// Slots can be far shorter than a pixel of the slider.
function stepSlot(direction) {
  const start = plan.edges[state.slot];
  const edge = direction > 0 ? plan.edges.find((time) => time > state.time) : plan.edges.findLast((time) => time < start);
  setTime(edge ?? (direction > 0 ? lifetime : 0));
}

function togglePlay() {
  byId("play").textContent = player ? "Play" : "Pause";
  if (player) {
    player = clearInterval(player);
    return;
  }
  if (state.time >= lifetime) setTime(0);
  player = setInterval(() => (state.time < lifetime ? setTime(state.time + lifetime / 200) : togglePlay()), 80);
}

function find(text) {
  const wanted = text.trim().toLowerCase();
  const matches = [...plan.sensors, ...plan.targets].filter((item) => wanted && item.name.toLowerCase().includes(wanted));
  const item = matches.find((match) => match.name.toLowerCase() === wanted) ?? matches[0];
  byId("found").textContent = wanted && !item ? "Nothing has that name." : "";
  fieldMap.chosen = item;
  if (item && fieldMap.zoom > 1) fieldMap.centre = item.at;
  for (const chart of charts) chart.reveal(item);
  setTime(state.time);
}

function drawAll() {
  setTime(state.time);
  drawBounds(byId("bounds"));
}

for (const element of document.querySelectorAll(".if-gaps")) element.hidden = !gaps.length;
for (const element of document.querySelectorAll(".if-links")) element.hidden = !plan.links;
byId("all-ranges-label").hidden = !plan.sensors.some((sensor) => sensor.range);
slider.max = lifetime;
slider.addEventListener("input", () => setTime(slider.valueAsNumber));
byId("earlier").addEventListener("click", () => stepSlot(-1));
byId("later").addEventListener("click", () => stepSlot(1));
byId("play").addEventListener("click", togglePlay);
byId("find").addEventListener("input", (event) => find(event.target.value));
byId("all-ranges").addEventListener("change", fieldMap.redraw);
byId("zoom-in").addEventListener("click", () => fieldMap.zoomBy(1.6));
byId("zoom-out").addEventListener("click", () => fieldMap.zoomBy(1 / 1.6));
byId("zoom-fit").addEventListener("click", () => {
  fieldMap.fit();
  fieldMap.redraw();
});
addEventListener("resize", drawAll);
drawAll();
