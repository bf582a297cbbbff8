// The pad, for the served page and the Jupyter widget alike. The session on the Python side holds the ink.
import { correctionForm } from "./corrector.js";
import { button, chooseFile, copyText, download, html, icon } from "./elements.js";
import { Paper } from "./paper.js";
import { isDoubtful, readingCards } from "./readings.js";
import { distanceTo } from "./shapes.js";

const LEARNING_DELAY_MS = 500;
const TOOLS = { pen: "Write", eraser: "Erase", select: "Correct" };

export class Pad {
  view = { strokes: [], expressions: [], stray: [] };
  #vocabulary = { labels: [], relations: [] };
  #queue = Promise.resolve();
  #waiting = 0;
  #inHand = null;
  #timers = {};

  /** `request(command)` promises the session's answer, or fails with a message for the writer. */
  constructor(host, request) {
    this.request = request;
    this.paper = new Paper({
      begin: () => this.#beginGesture(),
      write: (stroke, path) => this.send({ action: "add", stroke }).then(() => path.remove()),
      erase: (strokes) => this.send({ action: "remove", strokes }),
      tap: (point, reach) => this.#tap(point, reach),
      loop: (strokes) => strokes.length && this.#correct(strokes),
    });
    this.readings = html("aside", { class: "fg-readings", "aria-label": "Readings", "aria-live": "polite" });
    this.dialog = html("div", { class: "fg-dialog", role: "dialog", tabindex: -1, hidden: "" });
    this.toast = html("div", { class: "fg-toast", role: "status", hidden: "" });
    this.hint = html(
      "div",
      { class: "fg-hint" },
      html("strong", {}, "Write some mathematics"),
      html("span", {}, "Tap a symbol to correct it."),
      html("span", {}, "Scribble over it to erase it."),
    );
    const desk = html("div", { class: "fg-desk" }, this.paper.element, this.hint, this.toast);
    const attributes = { class: "fg-pad", tabindex: -1, onkeydown: (event) => this.#key(event) };
    this.element = html("div", attributes, this.#toolbar(), html("main", {}, desk, this.readings), this.dialog);
    host.append(this.element);
    new ResizeObserver(() => this.#refit()).observe(desk);
    this.#use("pen");
    this.#render();
    this.refresh();
  }

  /** Fetches everything, as at the start or when something else has changed the session. */
  refresh() {
    return this.send({ action: "show" });
  }

  /** Commands go one at a time, in order. Never fails: an error is shown to the writer. */
  send(command) {
    clearTimeout(this.#timers.learning);
    this.element.dataset.busy = ++this.#waiting;
    this.#queue = this.#queue
      .then(async () => this.#accept(await this.request(command), command))
      .catch((error) => {
        this.warn(error.message);
        this.#render();
      })
      .then(() => (this.element.dataset.busy = --this.#waiting));
    return this.#queue;
  }

  async #accept(view, command) {
    const points = this.paper.points;
    if (view.added) points.set((this.#inHand = view.added), command.stroke);
    if (!view.points && !view.strokes.every((id) => points.has(id))) view = await this.request({ action: "show" });
    if (view.points) {
      this.paper.show([], null);
      for (const [id, stroke] of Object.entries(view.points)) points.set(id, stroke);
    }
    this.#vocabulary = view.vocabulary ?? this.#vocabulary;
    this.view = view;
    this.#render();
    if (view.points || command.action === "clear") this.#refit();
    if (view.profile && command.action === "export") {
      download("writer.profile", Uint8Array.from(atob(view.profile), (character) => character.charCodeAt(0)));
    }
    // Learning waits for a pause, so that it never holds up the pen.
    if (view.unlearnt) this.#timers.learning = setTimeout(() => this.send({ action: "learn" }), LEARNING_DELAY_MS);
  }

  #refit() {
    this.paper.fit();
    this.#render();
  }

  #toolbar() {
    const tool = ([name, label]) => button(label, () => this.#use(name), { symbol: name, "data-tool": name });
    const command = (label, action) => button(label, () => this.#command({ action }), { symbol: action });
    const open = () => chooseFile((name, data) => this.#command({ action: "open", name, data }));
    const save = () => download("ink.json", JSON.stringify(this.view.strokes.map((id) => this.paper.points.get(id))));
    this.tools = Object.entries(TOOLS).map(tool);
    this.undo = command("Undo", "undo");
    this.needingInk = [command("Clear", "clear"), button("Save", save, { symbol: "save" })];
    return html(
      "header",
      {},
      html("h1", {}, icon("root"), "fgrec"),
      html("div", { class: "fg-tools", role: "group", "aria-label": "Tool" }, this.tools),
      html("div", {}, this.undo, this.needingInk[0]),
      html(
        "div",
        { class: "fg-files" },
        button("Open", open, { symbol: "open" }),
        this.needingInk[1],
        button("My hand", () => this.#showProfile(), { symbol: "writer" }),
      ),
    );
  }

  #use(tool) {
    this.element.dataset.tool = this.paper.tool = tool;
    for (const each of this.tools) each.setAttribute("aria-pressed", each.dataset.tool === tool);
  }

  #key(event) {
    if (event.key === "Escape") this.#close();
    if (event.key === "z" && (event.ctrlKey || event.metaKey) && event.target.tagName !== "INPUT") {
      event.preventDefault();
      event.stopPropagation();
      this.#command({ action: "undo" });
    }
  }

  #command(command) {
    this.#close();
    this.send(command);
  }

  #render() {
    const { strokes, expressions, stray, can_undo: canUndo } = this.view;
    const symbols = expressions.flatMap((expression) => expression.symbols);
    const classes = new Map(stray.map((id) => [id, "fg-stray"]));
    for (const symbol of symbols) if (symbol.corrected) symbol.strokes.forEach((id) => classes.set(id, "fg-corrected"));
    this.paper.show(strokes, (id) => classes.get(id) ?? "");
    const current = expressions.find((each) => each.strokes.includes(this.#inHand)) ?? expressions.at(-1);
    this.paper.tints.replaceChildren(
      ...(expressions.length > 1 ? [this.paper.frame(current.strokes, "fg-in-hand", 14)] : []),
      ...symbols.filter(isDoubtful).map((symbol) => this.paper.frame(symbol.strokes, "fg-doubt")),
    );
    const cards = readingCards(expressions, current, {
      focus: (expression) => this.#take(expression.strokes[0]),
      choose: ({ strokes }, { latex }) => this.#command({ action: "choose", strokes, latex }),
      correct: (symbol) => this.#correct(symbol.strokes),
      copy: (format, text) =>
        copyText(text).then(
          () => this.#say(`Copied as ${format}`),
          (error) => this.warn(error.message),
        ),
    });
    this.readings.replaceChildren(...cards);
    const card = cards[expressions.indexOf(current)];
    if (card) {
      const lowest = card.offsetTop + card.offsetHeight + 12 - this.readings.clientHeight;
      this.readings.scrollTop = Math.min(Math.max(this.readings.scrollTop, lowest), card.offsetTop - 12);
    }
    this.hint.hidden = strokes.length > 0 || this.#waiting > 1;
    this.undo.disabled = !canUndo;
    for (const each of this.needingInk) each.disabled = !strokes.length;
  }

  #take(id) {
    this.#inHand = id;
    this.#render();
  }

  #beginGesture() {
    this.dismissing = !this.dialog.hidden;
    this.hint.hidden = true;
    this.#close();
  }

  /** Whether the tap was used. If not, it is a dot. */
  #tap([x, y], reach) {
    const distance = ({ strokes, label }) => {
      const toInk = Math.min(...strokes.map((id) => distanceTo(this.paper.points.get(id), [x, y])));
      const { left, right, top, height } = this.paper.boxOf(strokes);
      // The foot and the head of a symbol's box are where a decimal point or the dot of an i may fall.
      const within = label !== "\\sqrt" && x > left && x < right && Math.abs(y - top - height / 2) < 0.3 * height;
      return within ? Math.min(toInk, reach) : toInk;
    };
    const symbols = this.view.expressions.flatMap((expression) => expression.symbols);
    const distances = symbols.map(distance);
    const least = Math.min(...distances);
    if (least <= reach) this.#correct(symbols[distances.indexOf(least)].strokes);
    return least <= reach || this.dismissing;
  }

  #correct(strokes) {
    const isIt = (each) => each.strokes.length === strokes.length && strokes.every((id) => each.strokes.includes(id));
    const expression = this.view.expressions.find((each) => each.symbols.some(isIt));
    const symbol = expression?.symbols.find(isIt);
    const mark = (parent) =>
      this.paper.marks.replaceChildren(
        this.paper.frame(strokes, "fg-chosen"),
        ...(parent ? [this.paper.frame(parent, "fg-parent")] : []),
      );
    const actions = { send: (command) => this.#command(command), point: mark };
    this.#take(strokes[0]);
    const form = correctionForm({ strokes, symbol, expression }, this.#vocabulary, actions);
    this.#open("This symbol is", form, this.paper.clientBox(strokes));
    mark(expression?.symbols[symbol.parent]?.strokes);
  }

  #showProfile() {
    const adapted = this.view.adapted;
    const disabled = adapted ? undefined : "";
    const load = () => chooseFile((name, data) => this.#command({ action: "import", data }));
    const text = adapted
      ? "The pad has learnt from your corrections, and reads your writing in their light."
      : "Correct a symbol, and the pad learns how you write it.";
    const buttons = [
      button("Save profile", () => this.#command({ action: "export" }), { disabled }),
      button("Load profile", load),
      button("Forget", () => this.#command({ action: "forget" }), { disabled }),
    ];
    const anchor = this.element.querySelector(".fg-files").getBoundingClientRect();
    this.#open("My hand", [html("p", {}, text), html("div", { class: "fg-row" }, buttons)], anchor);
  }

  /** Opens the dialog under `anchor`, a box in the window, or beside it where there is no room. */
  #open(title, content, anchor) {
    const close = button("Close", () => this.#close(), { symbol: "close", class: "fg-close" });
    this.dialog.replaceChildren(html("h2", {}, title), close, ...content.filter(Boolean));
    this.dialog.setAttribute("aria-label", title);
    this.dialog.hidden = false;
    const pad = this.element.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = this.dialog;
    const fitsUnder = anchor.bottom + height + 24 < pad.bottom;
    const beside = anchor.right + width + 24 < pad.right ? anchor.right + 16 : anchor.left - width - 16;
    const within = (value, room) => `${Math.max(Math.min(value, room - 8), 8)}px`;
    this.dialog.style.setProperty("--left", within((fitsUnder ? anchor.left - 24 : beside) - pad.left, pad.width - width));
    this.dialog.style.setProperty("--top", within(anchor.bottom + 16 - pad.top, pad.height - height));
    this.dialog.focus({ preventScroll: true });
  }

  #close() {
    this.dialog.hidden = true;
    this.paper.marks.replaceChildren();
    this.element.focus({ preventScroll: true });
  }

  warn(message) {
    this.#say(message, "fg-error");
  }

  #say(message, className = "") {
    Object.assign(this.toast, { textContent: message, className: `fg-toast ${className}`, hidden: false });
    clearTimeout(this.#timers.toast);
    this.#timers.toast = setTimeout(() => (this.toast.hidden = true), className ? 7000 : 1800);
  }
}
