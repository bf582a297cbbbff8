// The writing surface: draws ink and turns pointer events into strokes, taps, loops and erasures.
import { svg } from "./elements.js";
import { boxOf, distanceTo, encloses, pathData } from "./shapes.js";

const TAP_PIXELS = 5;
const ERASER_PIXELS = 10;
const MARGIN_PIXELS = 32;

export class Paper {
  tool = "pen";
  /** Points of each stroke, by id. */
  points = new Map();
  #paths = new Map();
  #pointers = new Map();
  #gesture = null;
  #hasPen = false;
  #view = { x: 0, y: 0, scale: 1 };

  /** `actions` has begin(), write(points, path), tap(point, reach), loop(ids) and erase(ids). */
  constructor(actions) {
    this.actions = actions;
    this.tints = svg("g");
    this.marks = svg("g");
    this.ink = svg("g", { class: "fg-ink" });
    this.sheet = svg("g", {}, this.tints, this.marks, this.ink);
    this.element = svg("svg", { class: "fg-paper", role: "img", "aria-label": "Writing area" }, this.sheet);
    const listen = (type, handler) => this.element.addEventListener(type, handler, { passive: false });
    listen("pointerdown", (event) => this.#press(event));
    listen("pointermove", (event) => this.#move(event));
    listen("pointerup", (event) => this.#release(event));
    listen("pointercancel", (event) => this.#release(event));
    listen("contextmenu", (event) => event.preventDefault());
    listen("wheel", (event) => {
      if (event.ctrlKey || !this.element.closest(".fg-page")) return; // A notebook scrolls instead.
      event.preventDefault();
      this.#pan(-event.deltaX, -event.deltaY);
    });
  }

  /** Shows the strokes `ids`, each with the class that `classOf` gives. */
  show(ids, classOf) {
    const wanted = new Set(ids);
    for (const [id, path] of this.#paths) {
      if (wanted.has(id)) continue;
      path.remove();
      this.#paths.delete(id);
      this.points.delete(id);
    }
    for (const id of ids) {
      if (!this.#paths.has(id)) this.#paths.set(id, this.#draw(this.points.get(id)));
      this.#paths.get(id).setAttribute("class", this.#gesture?.erased.has(id) ? "fg-erased" : classOf(id));
    }
  }

  boxOf(ids) {
    return boxOf(ids.flatMap((id) => this.points.get(id) ?? []));
  }

  /** A rounded rectangle around some strokes. */
  frame(ids, className, pixels = 6) {
    const { left, top, width, height } = this.boxOf(ids);
    const pad = pixels / this.#view.scale;
    const size = { width: width + 2 * pad, height: height + 2 * pad };
    return svg("rect", { class: className, x: left - pad, y: top - pad, ...size, rx: pad });
  }

  /** Brings all the ink into view, unless it is there already. */
  fit() {
    const area = this.element.getBoundingClientRect();
    if (!this.points.size || !area.width) return this.#look({ x: 0, y: 0, scale: 1 });
    const box = this.boxOf([...this.points.keys()]);
    const sizes = [...this.points.values()].map(boxOf).map(({ width, height }) => Math.max(width, height));
    const typical = sizes.sort((a, b) => a - b)[Math.floor(sizes.length * 0.6)] || 48;
    const [left, top] = this.#toPixels([box.left, box.top]);
    const [right, bottom] = this.#toPixels([box.right, box.bottom]);
    if (left >= 0 && top >= 0 && right <= area.width && bottom <= area.height && typical * this.#view.scale > 12) return;
    const room = (pixels, extent) => Math.max(pixels - 2 * MARGIN_PIXELS, 1) / extent;
    const scale = Math.min(48 / typical, room(area.width, box.width), room(area.height, box.height));
    this.#look({ x: MARGIN_PIXELS - box.left * scale, y: MARGIN_PIXELS - box.top * scale, scale });
  }

  /** Where some strokes are in the window. */
  clientBox(ids) {
    const { left, top, right, bottom } = this.boxOf(ids);
    const { x, y } = this.element.getBoundingClientRect();
    const corners = [this.#toPixels([left, top]), this.#toPixels([right, bottom])];
    return boxOf(corners.map(([across, down]) => [across + x, down + y]));
  }

  #draw(points, className = "") {
    return this.ink.appendChild(svg("path", { d: pathData(points), class: className }));
  }

  #look(view) {
    this.#view = view;
    this.sheet.setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
  }

  #pan(dx, dy) {
    this.#look({ ...this.#view, x: this.#view.x + dx, y: this.#view.y + dy });
  }

  #toPixels([x, y]) {
    return [x * this.#view.scale + this.#view.x, y * this.#view.scale + this.#view.y];
  }

  #toInk({ clientX, clientY }) {
    const { left, top } = this.element.getBoundingClientRect();
    const { x, y, scale } = this.#view;
    return [(clientX - left - x) / scale, (clientY - top - y) / scale].map((value) => +value.toPrecision(9));
  }

  #press(event) {
    if (event.pointerType === "mouse" && event.button !== 0) return;
    event.preventDefault();
    if (event.isTrusted) this.element.setPointerCapture(event.pointerId);
    this.#hasPen ||= event.pointerType === "pen";
    // Once a pen has been used, a touch is the palm. A second finger means moving the paper.
    if (event.pointerType === "touch" && this.#hasPen) return;
    this.#pointers.set(event.pointerId, [event.clientX, event.clientY]);
    this.#abandon();
    if (this.#pointers.size > 1) return;
    const tool = event.buttons & 32 ? "eraser" : this.tool;
    const points = [this.#toInk(event)];
    this.#gesture = { tool, points, path: this.#draw(points, `fg-by-${tool}`), erased: new Set() };
    if (tool === "eraser") this.#rub(points[0], points[0]);
    this.actions.begin();
  }

  #abandon() {
    this.#gesture?.path.remove();
    this.#gesture?.erased.forEach((id) => this.#paths.get(id)?.classList.remove("fg-erased"));
    this.#gesture = null;
  }

  #move(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    this.#pointers.set(event.pointerId, [event.clientX, event.clientY]);
    if (!this.#gesture) {
      const fingers = this.#pointers.size;
      return this.#pan((event.clientX - last[0]) / fingers, (event.clientY - last[1]) / fingers);
    }
    const { tool, points, path } = this.#gesture;
    const samples = event.getCoalescedEvents?.() ?? [];
    for (const sample of samples.length ? samples : [event]) {
      points.push(this.#toInk(sample));
      if (tool === "eraser") this.#rub(points.at(-2), points.at(-1));
    }
    path.setAttribute("d", pathData(points));
  }

  #rub([x0, y0], [x1, y1]) {
    const reach = ERASER_PIXELS / this.#view.scale;
    const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / reach) + 1;
    for (let step = 1; step <= steps; step++) {
      const place = [x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps];
      for (const [id, points] of this.points) {
        if (distanceTo(points, place) > reach) continue;
        this.#gesture.erased.add(id);
        this.#paths.get(id)?.classList.add("fg-erased");
      }
    }
  }

  #release(event) {
    if (!this.#pointers.delete(event.pointerId) || !this.#gesture) return;
    if (event.type === "pointercancel") return this.#abandon();
    const { tool, points, path, erased } = this.#gesture;
    this.#gesture = null;
    const { width, height } = boxOf(points);
    const isTap = Math.max(width, height) * this.#view.scale < TAP_PIXELS;
    const reach = (tool === "pen" ? 5 : 28) / this.#view.scale;
    const tapped = tool !== "eraser" && isTap && this.actions.tap(points[0], reach);
    if (tool === "pen" && !tapped) return this.actions.write(points, path);
    path.remove();
    if (erased.size) this.actions.erase([...erased]);
    if (tool === "select" && !isTap) {
      const mostlyInside = (stroke) => stroke.filter((point) => encloses(points, point)).length > stroke.length / 2;
      this.actions.loop([...this.points.keys()].filter((id) => mostlyInside(this.points.get(id))));
    }
  }
}
