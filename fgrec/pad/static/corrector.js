// The form that corrects a symbol: its label, its place, and which strokes it is made of.
import { button, html, percent } from "./elements.js";

const RELATION_NAMES = { Right: "Next to", Sup: "Superscript", Sub: "Subscript" };

function labelButton({ label, text, marginal }, choose, current) {
  const attributes = { type: "button", title: label, "aria-label": label, "aria-pressed": label === current };
  const share = marginal !== undefined && html("small", {}, percent(marginal));
  return html("button", { ...attributes, class: "fg-label", onclick: () => choose(label) }, text, share);
}

function labelSearch(labels, choose) {
  const palette = html("div", { class: "fg-palette" });
  const input = html("input", {
    placeholder: "Another symbol: 9, beta, ≤ …",
    "aria-label": "Find a symbol",
    autocapitalize: "none",
    autocomplete: "off",
    spellcheck: false,
  });
  const matches = () => {
    const typed = input.value.trim();
    const isExact = ({ label, text }) => [label, text, label.slice(1)].includes(typed);
    const isLike = (entry) => isExact(entry) || entry.label.toLowerCase().includes(typed.toLowerCase());
    return typed ? labels.filter(isLike).sort((a, b) => isExact(b) - isExact(a)) : labels;
  };
  input.oninput = () => {
    const found = matches().map((entry) => labelButton(entry, choose));
    palette.replaceChildren(...(found.length ? found : [html("p", {}, "There is no such symbol.")]));
  };
  input.onkeydown = ({ key }) => {
    if (key === "Enter" && input.value.trim() && matches().length) choose(matches()[0].label);
  };
  input.oninput();
  return [input, palette];
}

function placing(symbol, expression, relations, actions) {
  const others = expression.symbols.filter((other) => other !== symbol);
  if (!others.length) return [];
  const option = (other) => html("option", {}, `${other.text} (symbol ${expression.symbols.indexOf(other) + 1})`);
  const parents = html("select", { "aria-label": "The symbol that it is placed against" }, others.map(option));
  parents.selectedIndex = Math.max(others.indexOf(expression.symbols[symbol.parent]), 0);
  parents.onchange = () => actions.point(others[parents.selectedIndex].strokes);
  const place = (relation) => {
    const parent = others[parents.selectedIndex].strokes;
    actions.send({ action: "relate", parent, child: symbol.strokes, relation });
  };
  const choice = (relation) =>
    button(RELATION_NAMES[relation] ?? relation, () => place(relation), { "aria-pressed": relation === symbol.relation });
  return [
    html("div", { class: "fg-row" }, html("h3", {}, "Place against"), parents),
    html("div", { class: "fg-relations" }, relations.map(choice)),
  ];
}

/** The form for `strokes`. `symbol` and `expression` are absent if they are not yet read as one symbol. */
export function correctionForm({ strokes, symbol, expression }, vocabulary, actions) {
  const choose = (label) => actions.send({ action: "label", strokes, label });
  const command = (name, action) => button(name, () => actions.send({ action, strokes }));
  const candidates = symbol?.alternatives.map((entry) => labelButton(entry, choose, symbol.label));
  return [
    candidates && html("div", { class: "fg-candidates" }, candidates),
    ...labelSearch(vocabulary.labels, choose),
    ...(symbol ? placing(symbol, expression, vocabulary.relations, actions) : []),
    html(
      "div",
      { class: "fg-row" },
      !symbol && command("Read as one symbol", "group"),
      symbol && strokes.length > 1 && command("Not one symbol", "ungroup"),
      command("Erase symbol", "remove"),
    ),
  ];
}
