// Making and updating elements. Text is only ever set as text, never as markup.

const SVG = "http://www.w3.org/2000/svg";

function html(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const name in attributes) node.setAttribute(name, attributes[name]);
  node.append(...children);
  return node;
}

function button(words, act) {
  const node = html("button", { type: "button" }, words);
  node.addEventListener("click", act);
  return node;
}

// A plan of an element, for `update`. Each child is a plan or a string.
const plan = (tag, attributes, ...children) => ({ tag, attributes, children });

function built(part, space) {
  if (typeof part === "string") return document.createTextNode(part);
  const inner = part.tag === "svg" ? SVG : space;
  const node = document.createElementNS(inner, part.tag);
  for (const name in part.attributes) node.setAttribute(name, part.attributes[name]);
  update(node, part.children);
  return node;
}

// Makes `parent`'s children follow these plans. It touches only what differs from the last plans,
// since styling and laying out new elements is the slow part of a frame.
function update(parent, plans) {
  const before = parent.plans ?? [];
  let node = parent.firstChild;
  for (let k = 0; k < plans.length; k++) {
    const part = plans[k], old = before[k], next = node?.nextSibling;
    if (!node) parent.append(built(part, parent.namespaceURI));
    else if (old.tag !== part.tag) node.replaceWith(built(part, parent.namespaceURI));
    else if (typeof part !== "string") revise(node, old, part);
    else if (part !== old) node.data = part;
    node = next;
  }
  for (let k = plans.length; k < before.length; k++) parent.lastChild.remove();
  parent.plans = plans;
}

function revise(node, old, part) {
  if (old === part) return;
  for (const name in old.attributes) if (!(name in part.attributes)) node.removeAttribute(name);
  for (const name in part.attributes) {
    if (part.attributes[name] !== old.attributes[name]) node.setAttribute(name, part.attributes[name]);
  }
  update(node, part.children);
}
