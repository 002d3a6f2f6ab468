"use strict";
// Drawing helpers. Names reach the page only through textContent and fillText, so they can never be markup.

const byId = (id) => document.getElementById(id);
const colour = Object.fromEntries(
  ["ink", "faint", "rule", "paper", "awake", "asleep", "limit", "gap", "left", "now", "link"].map((name) => [
    name,
    getComputedStyle(document.documentElement).getPropertyValue("--" + name),
  ]),
);

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const figure = (value, digits = 4) => value.toLocaleString("en", { maximumSignificantDigits: digits });
const extent = (values) =>
  values.reduce(([low, high], value) => [Math.min(low, value), Math.max(high, value)], [Infinity, -Infinity]);

function listed(names, most = 30) {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
}

// A cleared context that counts in CSS pixels and stays sharp on dense screens.
function freshPen(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return { pen, width, height };
}

function write(pen, text, x, y, align = "left", fill = colour.faint) {
  pen.textAlign = align;
  pen.fillStyle = fill;
  pen.fillText(text, x, y);
}

function strokeLines(pen, lines, stroke, width = 1, alpha = 1) {
  pen.beginPath();
  for (const points of lines) points.forEach(([x, y], k) => (k ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  Object.assign(pen, { strokeStyle: stroke, lineWidth: width, globalAlpha: alpha });
  pen.stroke();
  pen.globalAlpha = 1;
}

// Serial numbers differ at the end, so that is the part to keep.
function fitted(pen, text, room) {
  const letters = [...text];
  for (let cut = 2; pen.measureText(text).width > room && cut < letters.length; cut++) {
    text = "…" + letters.slice(cut).join("");
  }
  return text;
}

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

function ticks(top, most, smallest = 0) {
  if (!(top > 0)) return [0];
  const step = Math.max(smallest, roundStep(top / Math.max(1, most)));
  return Array.from({ length: Math.floor(top / step + 1e-6) + 1 }, (_, k) => k * step);
}

function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  tip.textContent = text || "";
  tip.style.left = clamp(event.clientX + 14, 0, innerWidth - tip.offsetWidth - 20) + "px";
  tip.style.top = clamp(event.clientY + 14, 0, innerHeight - tip.offsetHeight) + "px";
}
